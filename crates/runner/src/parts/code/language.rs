//! The languages that a user's functions can be written in.

/// A language, and how to start its worker. The script arrives on standard input.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Language {
    pub name: &'static str,
    /// How its files' names end, in either case.
    pub extension: &'static str,
    /// The interpreter that is sought on the path.
    pub interpreter: &'static str,
    /// The flag that names another.
    pub flag: &'static str,
    pub arguments: &'static [&'static str],
    pub script: &'static str,
}

pub(super) const LANGUAGES: &[Language] = &[
    Language {
        name: "Python",
        extension: "py",
        interpreter: if cfg!(windows) { "python" } else { "python3" },
        flag: "--python",
        // Nothing is to be imported from the folder in which the program happens to be started.
        arguments: &[
            "-u",
            "-c",
            "import sys; sys.path = [p for p in sys.path if p]; exec(compile(sys.stdin.read(), '<worker>', 'exec'))",
        ],
        script: include_str!("worker.py"),
    },
    Language {
        name: "R",
        extension: "R",
        interpreter: "Rscript",
        flag: "--rscript",
        arguments: &["-e", "eval(parse(text = readLines('stdin')), new.env(parent = baseenv()))"],
        script: include_str!("worker.R"),
    },
];

/// What every worker's environment holds. The program's threads fill the cores already, and a sum
/// that a library splits among threads can round by their number. Python orders a set of texts by
/// its hash seed.
pub(super) const ENVIRONMENT: [(&str, &str); 9] = [
    ("OMP_NUM_THREADS", "1"),
    ("OPENBLAS_NUM_THREADS", "1"),
    ("MKL_NUM_THREADS", "1"),
    ("BLIS_NUM_THREADS", "1"),
    ("VECLIB_MAXIMUM_THREADS", "1"),
    ("NUMEXPR_NUM_THREADS", "1"),
    ("NUMBA_NUM_THREADS", "1"),
    ("R_DATATABLE_NUM_THREADS", "1"),
    ("PYTHONHASHSEED", "0"),
];
