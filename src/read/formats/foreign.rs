//! Formats that we do not read. Each is named as such, so that none is ever taken for a table.

use super::{Content, File};
use crate::error::{Error, Result, invalid};

const EXPORT: &str = "export the stops as CSV, a workbook or GeoJSON";
const NO_SPREADSHEETS: &str = "save it as CSV, or build mtsp with its `spreadsheets` feature";
const UNPACK: &str = "unpack it first; only gzip is read as it is";

/// The offset and the bytes that tell a format, its name, and what to do.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    // These two come here only in a build that reads no workbooks.
    (
        0,
        b"PK\x03\x04",
        "a workbook or a ZIP archive",
        NO_SPREADSHEETS,
    ),
    (0, b"\xd0\xcf\x11\xe0", "a workbook", NO_SPREADSHEETS),
    (0, b"%PDF-", "a PDF document", EXPORT),
    (0, b"{\\rtf", "an RTF document", "save it as plain text"),
    (0, b"\x89PNG", "a PNG picture", EXPORT),
    (0, b"\xff\xd8\xff", "a JPEG picture", EXPORT),
    (
        0,
        b"SQLite format 3\0",
        "an SQLite database or a GeoPackage",
        EXPORT,
    ),
    (0, b"PAR1\x15", "a Parquet file", EXPORT),
    (0, b"ARROW1\0", "an Arrow or Feather file", EXPORT),
    (
        0,
        b"\x93NUMPY",
        "a NumPy array",
        "pass the array to `mtsp.solve` in Python, or write it with `numpy.savetxt`",
    ),
    (0, b"\x89HDF", "an HDF5 file", EXPORT),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file", EXPORT),
    (0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    (0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    (0, b"\0\0\x27\x0a", "a shapefile", EXPORT),
    (0, b"fgb\x03", "a FlatGeobuf file", EXPORT),
    (
        4,
        b"\x0a\x09OSMHeader",
        "an OpenStreetMap extract",
        "give the stops, or a matrix from a routing server",
    ),
    (
        0,
        b"mtsp checkpoint ",
        "a checkpoint",
        "give the instance, and this file with --checkpoint",
    ),
    (4, b"1AY&SY", "a bzip2 archive", UNPACK),
    (0, b"\xfd7zXZ\0", "an xz archive", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
];

/// How one of the first lines begins, in capitals and with single spaces; the format; and what to
/// do.
const OPENINGS: &[(&str, &str, &str)] = &[
    (
        "CUST NO. X",
        "a Solomon instance with time windows",
        "give its ids and coordinates as CSV",
    ),
    (
        "ROUTE #1:",
        "a solution in CVRPLIB's format",
        "give the instance",
    ),
    (
        "PROBLEM_FILE =",
        "a parameter file of LKH",
        "give the instance that it names",
    ),
    ("[[JOB]]", "a job file", "run it with `mtsp batch`"),
    (
        "%%MATRIXMARKET",
        "a Matrix Market file",
        "write it as rows of from, to and cost",
    ),
    (
        "P AUX SP ",
        "a DIMACS graph",
        "give a matrix of the shortest ways between the stops",
    ),
    (
        "P SP ",
        "a DIMACS graph",
        "give a matrix of the shortest ways between the stops",
    ),
    (
        "P EDGE ",
        "a DIMACS graph",
        "give a matrix of the shortest ways between the stops",
    ),
    ("$GPGGA,", "an NMEA log", "convert it to GPX"),
    ("$GPRMC,", "an NMEA log", "convert it to GPX"),
    ("$GNGGA,", "an NMEA log", "convert it to GPX"),
    ("$GNRMC,", "an NMEA log", "convert it to GPX"),
    (
        "OZIEXPLORER WAYPOINT",
        "an OziExplorer file",
        "convert it to GPX",
    ),
    ("BEGIN:VCARD", "a list of contacts", EXPORT),
    ("BEGIN:VCALENDAR", "a calendar", EXPORT),
    ("@RELATION ", "an ARFF file", EXPORT),
    ("$ACADVER", "a DXF drawing", EXPORT),
    ("%YAML", "a YAML document", EXPORT),
    (
        "VERSION HTTPS://GIT-LFS",
        "a pointer of Git LFS",
        "fetch the file itself with `git lfs pull`",
    ),
];
const LINES_SEEN: usize = 12;

pub(super) fn unread(file: &str, format: &str, help: &str) -> Error {
    invalid!("{file} is {format}, which mtsp does not read as input").with_help(help)
}

pub(super) fn refuse_binary(file: &File<'_>) -> Result<Option<Content>> {
    let has = |offset: usize, bytes: &[u8]| {
        file.source
            .bytes
            .get(offset..)
            .is_some_and(|rest| rest.starts_with(bytes))
    };
    match SIGNATURES
        .iter()
        .find(|(offset, bytes, ..)| has(*offset, bytes))
    {
        Some((_, _, format, help)) => Err(unread(file.name, format, help)),
        None => Ok(None),
    }
}

pub(super) fn refuse_text(file: &File<'_>) -> Result<Option<Content>> {
    let lines: Vec<Vec<&str>> = file
        .text
        .lines()
        .map(|line| line.split_whitespace().take(LINES_SEEN).collect())
        .filter(|words: &Vec<&str>| !words.is_empty())
        .take(LINES_SEEN)
        .collect();
    for line in lines.iter().map(|words| words.join(" ").to_uppercase()) {
        if let Some((_, format, help)) = OPENINGS
            .iter()
            .find(|(opening, ..)| line.starts_with(opening))
        {
            return Err(unread(file.name, format, help));
        }
    }
    let is_whole = |words: &Vec<&str>| words.iter().all(|word| word.parse::<i64>().is_ok());
    let widths: Vec<usize> = lines.iter().map(Vec::len).collect();
    let is_yaml =
        |words: &Vec<&str>| words[0] == "-" && words.len() == 3 && words[1].ends_with(':');
    let format = match widths[..] {
        [4, 2, ..] if lines[..2].iter().all(is_whole) && widths.last() > Some(&4) => {
            "one of Cordeau's instances"
        }
        [3, 9, 9, ..] if is_whole(&lines[0]) => "one of Li and Lim's pickup and delivery instances",
        _ if lines.iter().any(is_yaml) => "a YAML document",
        _ => return Ok(None),
    };
    Err(unread(file.name, format, EXPORT))
}
