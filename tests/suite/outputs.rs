//! What we write can be read back, and keeps users' text harmless.

use crate::support::*;

crate::tests! {
    check_and_initial_read_back_every_format,
    a_tour_is_written_as_lkh_writes_it,
    names_stay_text,
    geojson_of_planar_points_warns,
    an_output_follows_its_link_and_keeps_its_permissions needs Unix,
    the_command_on_the_page_gives_the_same_routes needs Unix,
    an_instance_with_no_coordinates_gets_bars_and_a_curve,
    twenty_routes_are_drawn_in_twenty_ways,
}

pub const HOSTILE: &str = "id,x,y\n</script><script>document.title='owned'</script>,0,0\n=1+1,10,0\n\
    \"say \"\"hi\"\" & 'bye'\",10,10\n\x1b[2Jclear,0,10\n'quoted,5,12\n-5,5,-2\n";

fn check_and_initial_read_back_every_format() {
    let desk = Desk::new();
    desk.write("hostile.csv", HOSTILE);
    for (instance, flags) in [
        ("60.tsp", "-m 3"),
        ("60.tsp", "-m 3 --open --depot 7"),
        ("hostile.csv", "-m 7 --min-cities 0"),
    ] {
        let saved = desk.json(&format!(
            "solve {instance} {flags} --generations 30 -o r.json -o r.csv -o r.geojson -o r.tour"
        ));
        for file in ["r.json", "r.csv", "r.geojson", "r.tour"] {
            assert_eq!(
                desk.json(&format!("check {instance} {file} {flags}"))["total"],
                saved["total"],
                "{file}"
            );
            let line = format!(
                "solve {instance} {flags} --initial {file} --method adaptive --generations 0"
            );
            assert_eq!(desk.json(&line)["longest"], saved["longest"], "{file}");
        }
    }
}

fn a_tour_is_written_as_lkh_writes_it() {
    let desk = Desk::new();
    desk.write("t.csv", "x,y\n0,0\n1,0\n-2,0\n")
        .ok("solve t.csv -m 2 -o r.tour");
    let tour = desk.read("r.tour");
    assert!(tour.contains("TYPE : TOUR\nDIMENSION : 4\n"));
    assert!(
        ["1\n2\n4\n3\n", "1\n3\n4\n2\n"]
            .iter()
            .any(|nodes| tour.ends_with(&format!("TOUR_SECTION\n{nodes}-1\nEOF\n")))
    );
}

fn names_stay_text() {
    let desk = Desk::new();
    desk.write("h.csv", HOSTILE)
        .write("f.csv", "name,start,end\n<b>=x\x1b[1m,-5,-5\n@cmd,-5,\n");
    let table = desk.ok("solve h.csv --fleet f.csv -o r.csv --plot r.svg --plot r.html");
    let error = desk
        .write("twice.csv", "id,x,y\n\x1b[2J,0,0\n\x1b[2J,1,1\n")
        .run("solve twice.csv")
        .err;
    let [visits, picture, page] = ["r.csv", "r.svg", "r.html"].map(|name| desk.read(name));
    assert!(
        [&table, &error, &visits, &picture, &page]
            .iter()
            .all(|text| !text.contains('\x1b'))
    );
    assert!(visits.contains(",'=1+1,") && visits.contains("\n'@cmd,") && !visits.contains(",=1+1"));
    assert!(
        !picture.contains("<script") && !picture.contains("<b>") && picture.contains("&lt;b&gt;")
    );
    assert!(!page.contains("<script>document") && !page.contains("<b>=x"));
}

fn the_command_on_the_page_gives_the_same_routes() {
    let desk = Desk::new();
    desk.write("it's$(x).tsp", desk.read("60.tsp"));
    let first = desk.json("solve it's$(x).tsp -m 3 --open --generations 15 --seed 4 --plot r.html");
    assert!(desk.read("r.html").contains("--generations 15"));
    let again = desk.shell(&format!(
        "{} --json",
        first["command"]
            .as_str()
            .unwrap()
            .replacen("mtsp", "$MTSP", 1)
    ));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&again.out).unwrap()["routes"],
        first["routes"]
    );
}

fn an_instance_with_no_coordinates_gets_bars_and_a_curve() {
    let desk = Desk::new();
    desk.ok("generate priorities 30 -o m.csv");
    desk.ok("solve m.csv -m 3 --generations 20 -o r.json");
    desk.ok("plot m.csv r.json -o r.html");
    desk.ok("plot m.csv r.json -o r.svg");
    let page = desk.read("r.html");
    assert_eq!(page.matches("class=\"bar\"").count(), 3);
    assert!(page.contains("Best value so far") && !page.contains("<canvas"));
    assert!(desk.read("r.svg").contains("lower bound"));
}

fn twenty_routes_are_drawn_in_twenty_ways() {
    let desk = Desk::new();
    desk.ok("solve 60.tsp -m 20 --generations 1 --plot r.html");
    let page = desk.read("r.html");
    let strokes = page
        .split("height=\"8\"><path ")
        .skip(1)
        .map(|rest| rest.split(" stroke-width").next().unwrap());
    assert_eq!(strokes.collect::<std::collections::HashSet<_>>().len(), 20);
}

fn an_output_follows_its_link_and_keeps_its_permissions() {
    let desk = Desk::new();
    let ran = desk.shell(
        "set -e; mkdir far; echo old > far/old.json; chmod 640 far/old.json
         ln -s far/old.json old.json; ln -s far/new.json new.json; ln -s /dev/stdout out.csv
         echo before > log; $MTSP solve 60.tsp --generations 1 -o old.json -o new.json -o out.csv >> log
         test -L old.json -a -L new.json -a -L out.csv; ls -l far/old.json",
    );
    assert!(
        ran.code == Some(0) && ran.out.starts_with("-rw-r-----"),
        "{}{}",
        ran.out,
        ran.err
    );
    assert!(
        desk.read("far/old.json").contains("routes")
            && desk.read("far/new.json").contains("routes")
    );
    let log = desk.read("log");
    assert!(
        log.starts_with("before\nsalesman,order") && log.contains("longest"),
        "{log}"
    );
    desk.shell("ln -s loop.json loop.json");
    desk.refuses("solve 60.tsp -o loop.json", &["loop.json", "circle"]);
}

fn geojson_of_planar_points_warns() {
    let desk = Desk::new();
    assert!(
        desk.run("solve 60.tsp --generations 1 -o r.geojson")
            .err
            .contains("warning: r.geojson")
    );
    assert!(
        !desk
            .write("t.csv", "lat,lon\n1,2\n1,3\n")
            .run("solve t.csv -o r.geojson")
            .err
            .contains("warning")
    );
}
