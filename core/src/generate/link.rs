//! Joins the printed functions of a program: each once, and only those that its public ones reach.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::code::{Function, SCOPE_MARK};

/// Stands for a function's own name, while it is compared with others.
const OWN_NAME: &str = "\0";

struct Linked {
    name: String,
    text: String,
    calls: Vec<usize>,
    is_public: bool,
}

/// `print` writes `$name` wherever it names one of the program's functions, and gets `@_name` for it.
///
/// The fields of a table have functions of the same names. Those that come out alike, such as `lerp`,
/// are kept once, and the others get their field's number.
pub(super) fn link(functions: &[Function], print: &dyn Fn(&Function) -> String) -> String {
    let mut linked: Vec<Linked> = Vec::new();
    let (mut by_name, mut by_text) = (BTreeMap::new(), BTreeMap::new());
    for function in functions {
        let printed = print(function);
        let mut pieces = printed.split('$');
        let (mut text, mut calls) = (String::from(pieces.next().unwrap_or_default()), Vec::new());
        for piece in pieces {
            let (name, rest) = piece.split_at(piece.find('(').unwrap_or(0));
            let key = match name.split_once(SCOPE_MARK) {
                Some((name, scope)) => (String::from(name), scope.parse().ok()),
                None => (String::from(name), function.scope),
            };
            let callee = by_name.get(&key).copied();
            text += callee.map_or(OWN_NAME, |index: usize| &linked[index].name);
            text += rest;
            calls.extend(callee);
        }
        let index = *by_text.entry((function.name, text.clone())).or_insert_with(|| {
            let number = function.scope.map(|scope| format!("_{scope}")).unwrap_or_default();
            let name = format!("@_{}{number}", function.name);
            let text = text.replace(OWN_NAME, &name);
            linked.push(Linked { name, text, calls, is_public: function.is_public });
            linked.len() - 1
        });
        by_name.insert((String::from(function.name), function.scope), index);
    }

    // A function calls only those before it, so one pass from the end finds all that are reached.
    let mut is_reached = vec![false; linked.len()];
    for (index, function) in linked.iter().enumerate().rev() {
        is_reached[index] |= function.is_public;
        if is_reached[index] {
            function.calls.iter().for_each(|&callee| is_reached[callee] = true);
        }
    }
    let reached = linked.iter().zip(is_reached).filter(|(_, is_reached)| *is_reached);
    reached.map(|(function, _)| function.text.as_str()).collect()
}

/// Whether some code has a name in it.
pub(super) fn mentions(code: &str, name: &str) -> bool {
    code.split(|c: char| !c.is_ascii_alphanumeric() && !"_$@".contains(c)).any(|word| word == name)
}
