//! The command line as a user meets it: files in, files and messages out.

mod architecture;
mod bench;
mod certificates;
mod evidence;
mod input;
mod libc;
mod limits;
mod manual;
mod sandbox;
mod scan;
mod scan_cache;
mod scan_certificates;
mod scan_linking;
mod scan_projects;
mod scan_reports;
mod tasks;
mod translations;

const ENDS: &str =
    "int main(void) {\n  unsigned x = __VERIFIER_nondet_uint();\n  while (x) x &= x - 1;\n}\n";
const HANGS: &str = "int __VERIFIER_nondet_int(void);\nint main(void) {\n  int x = __VERIFIER_nondet_int();\n  while (x) x >>= 1;\n}\n";
/// A name that every format must quote.
const AWKWARD: &str = "=a \"b\" <c> 'd' |e| f,g\\ *";
