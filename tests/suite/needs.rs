//! What a test may need of the machine.

use libtest_mimic::{Completion, Trial};
use mtsp::Kernel;
use std::path::PathBuf;
use std::process::Command;

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Adapter,
    Gl,
    Tsplib,
    Rich,
    Chromium,
    Office,
    Osrm,
    Valhalla,
    Nginx,
    Openssl,
    Slurm,
    Unix,
    SmallDisk,
    Avx2,
    Avx512,
}

pub fn tsplib(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("MTSP_TSPLIB").unwrap()).join(file)
}

pub fn benchmark(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("MTSP_RICH").unwrap()).join(file)
}

fn succeeds(program: &str, arguments: &[&str]) -> bool {
    Command::new(program)
        .args(arguments)
        .output()
        .is_ok_and(|output| output.status.success())
}

fn lists_gl() -> bool {
    let listing = Command::new(crate::support::BINARY)
        .args(["devices", "--json"])
        .env("WGPU_BACKEND", "gl")
        .output();
    listing.is_ok_and(|listing| String::from_utf8_lossy(&listing.stdout).contains("\"index\""))
}

impl Need {
    fn lack(self) -> Option<&'static str> {
        let is_set = |name| std::env::var_os(name).is_some();
        let (is_met, reason) = match self {
            Self::Adapter => (
                crate::gpu::adapter().is_some(),
                "no GPU adapter, not even a software one",
            ),
            Self::Gl => (lists_gl(), "no adapter through GL"),
            Self::Tsplib => (
                is_set("MTSP_TSPLIB"),
                "MTSP_TSPLIB does not name a folder of TSPLIB files",
            ),
            Self::Rich => (
                is_set("MTSP_RICH"),
                "MTSP_RICH does not name a folder of rich instances with their solutions",
            ),
            Self::Chromium => (
                succeeds("chromium", &["--version"]),
                "chromium is not installed",
            ),
            Self::Osrm => (
                is_set("MTSP_OSRM") && is_set("MTSP_MAPS"),
                "MTSP_OSRM and MTSP_MAPS do not name OSRM's programs and a map",
            ),
            Self::Office => (
                Self::Chromium.lack().is_none()
                    && succeeds("sh", &["-c", "command -v soffice && command -v pdftohtml"]),
                "chromium, LibreOffice or poppler is not installed",
            ),
            Self::Valhalla => (
                is_set("MTSP_VALHALLA") && is_set("MTSP_MAPS"),
                "MTSP_VALHALLA and MTSP_MAPS do not name Valhalla's programs and a map",
            ),
            Self::Nginx => (succeeds("nginx", &["-v"]), "nginx is not installed"),
            Self::Openssl => (
                succeeds("openssl", &["version"]),
                "openssl is not installed",
            ),
            Self::Slurm => (
                is_set("MTSP_SLURM"),
                "no test cluster: run under .ci/with-slurm",
            ),
            Self::Unix => (cfg!(unix), "needs Unix signals and a shell"),
            Self::SmallDisk => (
                succeeds("unshare", &["-rm", "mount", "-t", "tmpfs", "none", "/mnt"]),
                "cannot mount a small disk",
            ),
            Self::Avx2 => (Kernel::Avx2.is_supported(), "this processor lacks AVX2"),
            Self::Avx512 => (
                Kernel::Avx512.is_supported(),
                "this processor lacks AVX-512",
            ),
        };
        (!is_met).then_some(reason)
    }
}

pub fn trial(name: String, needs: &'static [Need], test: fn()) -> Trial {
    Trial::ignorable_test(name, move || {
        for &need in needs {
            let can_be_installed = !matches!(need, Need::Avx2 | Need::Avx512);
            match need.lack() {
                Some(reason)
                    if can_be_installed && std::env::var_os("MTSP_REQUIRE_ALL").is_some() =>
                {
                    return Err(reason.into());
                }
                Some(reason) => return Ok(Completion::ignored_with(reason)),
                None => {}
            }
        }
        test();
        Ok(Completion::Completed)
    })
}
