//! An attribute is modelled, or known to be harmless, or else marked as unknown.

use std::ops::Range;

pub use bwbv_cfg::project::system::is_listed;

use super::UNKNOWN;
use super::editor::Editor;

const MODELLED: &str = "alias aligned cleanup constructor destructor gnu_inline ifunc may_alias \
    mode noreturn packed progmem scalar_storage_order used vector_size weak weakref";

/// These speak of warnings, optimisation, the linker's layout or the calling convention.
const HARMLESS: &str = "access alloc_align alloc_size always_inline analyzer_noreturn annotate \
    artificial assume_aligned availability callback cdecl cf_check cmse_nonsecure_call \
    cmse_nonsecure_entry cold common const counted_by deprecated designated_init diagnose_if \
    disable_tail_calls dllexport dllimport enum_extensibility error externally_visible \
    fallthrough fastcall fd_arg fd_arg_read fd_arg_write flag_enum flatten \
    force_align_arg_pointer format format_arg function_return gcc_struct hot indirect_branch \
    indirect_return internal_linkage leaf likely long_call malloc maybe_unused \
    min_vector_width minsize ms_abi musttail no_address_safety_analysis no_builtin no_icf \
    no_instrument_function no_profile_instrument_function no_reorder no_sanitize \
    no_sanitize_address no_sanitize_coverage no_sanitize_memory no_sanitize_thread \
    no_sanitize_undefined no_split_stack no_stack_limit no_stack_protector \
    no_thread_safety_analysis nocf_check noclone nocommon nodebug nodiscard noescape noinline \
    noipa nonnull nonstring noplt nothrow null_terminated_string_arg optimize optnone OS_main \
    OS_task patchable_function_entry pcs pure regparm reproducible retain returns_nonnull \
    returns_twice sentinel short_call simd stack_protect stdcall symver sysv_abi \
    target target_clones tls_model transparent_union unavailable uninitialized unlikely \
    unsequenced unused visibility warn_if_not_aligned warn_unused warn_unused_result warning \
    zero_call_used_regs";

/// Options of `optimize` that change what a program means.
pub const MEANINGFUL_OPTIONS: [&str; 6] =
    ["wrapv", "trapv", "strict-overflow", "pack-struct", "short-enums", "signed-char"];

/// What stands for `section` where the linker makes symbols for the section's bounds, and where not.
pub const BOUNDED_SECTION: &str = "bounded_section";
pub const OTHER_SECTION: &str = "other_section";
/// What stands for each attribute that marks an interrupt handler.
pub const HANDLER: &str = "interrupt";

/// Whether the code around `main` runs a section, or calls what it points to.
fn is_run_unasked(section: &str) -> bool {
    let stem = section.split([',', ' ']).next().unwrap_or(section);
    [".init", ".fini"].contains(&stem.trim_end_matches(|c: char| c.is_ascii_digit()))
        || ["init_array", "fini_array", ".ctors", ".dtors"].iter().any(|own| section.contains(own))
}

impl Editor<'_> {
    /// The token after `__attribute__((...))` or `[[...]]`, if one starts here.
    pub(super) fn after_attribute(&self, index: usize) -> Option<usize> {
        match (self.text(index), self.text(index + 1)) {
            ("__attribute__" | "__attribute", "(") if self.text(index + 2) == "(" => {
                Some(self.closer(index + 1) + 1)
            }
            ("[", "[") => Some(self.closer(index) + 1),
            _ => None,
        }
    }

    pub(super) fn after_attributes(&self, index: usize) -> usize {
        std::iter::successors(Some(index), |at| self.after_attribute(*at)).last().unwrap_or(index)
    }

    /// Writes each attribute of the list that is kept as `__attribute__((name(...)))`.
    pub(super) fn sort_attributes(&mut self, whole: Range<usize>) {
        let is_standard = self.text(whole.start) == "[";
        let mut done = whole.start;
        for mut item in self.items(whole.start + if is_standard { 1 } else { 2 }) {
            let has_prefix = is_standard && self.text(item.start + 1) == "::";
            item.start += if has_prefix { 2 } else { 0 };
            let name = self.text(item.start).trim_matches('_');
            // Adjacent strings are one, and an escape may spell anything.
            let pieces = item.clone().skip(1).map(|index| self.text(index));
            let text: String = pieces.map(|own| own.trim_matches(['"', '(', ')'])).collect();
            let mentions = |words: &[&str]| {
                text.contains('\\') || words.iter().any(|word| text.contains(word))
            };
            if is_listed("constructor destructor", name)
                || name == "section" && is_run_unasked(&text)
            {
                self.notes.constructor.get_or_insert(self.pieces[item.start].start);
            }
            let replacement = match name {
                _ if item.is_empty() => continue,
                "section" if is_run_unasked(&text) => "constructor".into(),
                "section" if mentions(&["noinit"]) => format!("{UNKNOWN}(\"{name}\")"),
                "section" if text.contains('.') => OTHER_SECTION.into(),
                "section" => BOUNDED_SECTION.into(),
                "optimize" if mentions(&MEANINGFUL_OPTIONS) => format!("{UNKNOWN}(\"{name}\")"),
                "interrupt" | "isr" | "signal" => HANDLER.into(),
                _ if is_listed(HARMLESS, name) => continue,
                "noreturn" | "Noreturn" if is_standard => "noreturn".into(),
                _ if is_listed(MODELLED, name) && has_prefix == is_standard => {
                    self.erase(done..item.start);
                    self.replace(item.start, format!(" __attribute__(({name}"));
                    self.put_after(item.end - 1, ")) ");
                    done = item.end;
                    continue;
                }
                _ if self.is_name(item.start) => format!("{UNKNOWN}(\"{name}\")"),
                _ => continue,
            };
            self.erase(done..item.end);
            self.replace(item.start, format!(" __attribute__(({replacement})) "));
            done = item.end;
        }
        self.erase(done..whole.end);
    }
}
