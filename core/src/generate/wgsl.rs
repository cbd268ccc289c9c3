//! Prints a program as WGSL, the shading language of WebGPU.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Write};

use super::code::{Body, Callee, Expr, Function, Node, Operator, Program, Statement, Type};
use super::link::{link, mentions};

/// In all text here, `@` stands for the field's name. A buffer holds words, so a byte or a word at any
/// place is cut from one or two of them. For the bytes 5 to 8, that is `data[1] >> 8 | data[2] << 24`.
const BUILTINS: &str = "
fn @_byte(at: u32) -> u32 {
    return (@_data[at >> 2u] >> ((at & 3u) * 8u)) & 255u;
}

fn @_word(at: u32) -> u32 {
    let shift = (at & 3u) * 8u;
    let low = @_data[at >> 2u];
    if (shift == 0u) {
        return low;
    }
    return (low >> shift) | (@_data[(at >> 2u) + 1u] << (32u - shift));
}

// As a call it is no constant, and so may give NaN.
fn @_float_of_bits(bits: u32) -> f32 {
    return bitcast<f32>(bits);
}
";

pub(super) fn write(
    program: &Program,
    name: &str,
    [group, binding]: [u32; 2],
    out: &mut dyn Write,
) -> fmt::Result {
    let printer = Printer { program };
    let public = program.functions.iter().filter(|function| function.is_public);
    let summary: String =
        public.map(|own| format!("//     {}\n", printer.signature(own))).collect();
    writeln!(out, "// Written by Supercube for one file, and right for no other.\n//")?;
    writeln!(out, "{}//", summary.replace('$', "@_").replace('@', name))?;
    writeln!(out, "// Bind the file's bytes here, with zeros up to a multiple of four.")?;
    writeln!(
        out,
        "@group({group}) @binding({binding}) var<storage, read> {name}_data: array<u32>;"
    )?;
    if let words @ [_, ..] = program.data.as_chunks().0 {
        writeln!(out, "\nconst {name}_constants = array<u32, {}>(", words.len())?;
        for row in words.chunks(6) {
            write!(out, "   ")?;
            row.iter()
                .try_for_each(|&word| write!(out, " {:#010x}u,", u32::from_le_bytes(word)))?;
            writeln!(out)?;
        }
        writeln!(out, ");")?;
    }
    let functions = link(&program.functions, &|function| printer.function(function));
    out.write_str(&format!("{BUILTINS}{functions}").replace('@', name))
}

struct Printer<'a> {
    program: &'a Program,
}

impl Printer<'_> {
    fn type_name(&self, ty: Type) -> &'static str {
        match ty {
            Type::Bool => "bool",
            Type::U32 => "u32",
            Type::I32 => "i32",
            Type::F32 => "f32",
            Type::Vector => ["f32", "vec2f", "vec3f", "vec4f"][self.program.axes.len() - 1],
        }
    }

    /// A public function takes its point as one vector.
    fn takes_vector(&self, function: &Function) -> bool {
        function.is_public && self.program.axes.len() > 1
    }

    fn function(&self, function: &Function) -> String {
        let mut parts = String::new();
        for (index, &part) in
            function.numbers.iter().enumerate().filter(|_| self.takes_vector(function))
        {
            parts += &format!("    let {} = point[{index}];\n", self.text(part));
        }
        let (about, body) = (function.about.replace('\n', "\n// "), self.block(&function.body, 1));
        format!("\n// {about}\n{} {{\n{parts}{body}}}\n", self.signature(function))
    }

    fn signature(&self, function: &Function) -> String {
        let declared = |name: Expr| format!("{}: {}", self.text(name), self.type_name(name.ty));
        let mut parameters = match self.takes_vector(function) {
            true => Vec::from([format!("point: {}", self.type_name(Type::Vector))]),
            false => function.numbers.iter().copied().map(declared).collect(),
        };
        parameters.extend(function.arrays.iter().map(|&(array, len)| {
            format!(
                "{}: ptr<function, array<{}, {len}>>",
                self.text(array),
                self.type_name(array.ty)
            )
        }));
        let result = function.result().map(|ty| format!(" -> {}", self.type_name(ty)));
        format!("fn ${}({}){}", function.name, parameters.join(", "), result.unwrap_or_default())
    }

    /// A value that nothing reads is left out, as in C.
    fn block(&self, body: &Body, depth: usize) -> String {
        let (indent, text) = ("    ".repeat(depth), |expr| self.text(expr));
        let nested =
            |head: String, body| format!("{head} {{\n{}{indent}}}", self.block(body, depth + 1));
        body.0.iter().rfold(String::new(), |later, statement| {
            let line = match *statement {
                Statement::Value(name, _) if !mentions(&later, &text(name)) => return later,
                Statement::Value(name, value) => format!("let {} = {};", text(name), text(value)),
                Statement::Variable(name, value) => {
                    format!("var {} = {};", text(name), text(value))
                }
                // Through a pointer, an array of a function's own is used just as one that it is given.
                Statement::Array(name, len) => {
                    let (ty, name) = (self.type_name(name.ty), text(name));
                    format!(
                        "var {name}_room: array<{ty}, {len}>;\n{indent}let {name} = &{name}_room;"
                    )
                }
                Statement::Set(target, value) => format!("{} = {};", text(target), text(value)),
                Statement::If(test, ref body) => nested(format!("if ({})", text(test)), body),
                Statement::While(test, ref body) => nested(format!("while ({})", text(test)), body),
                Statement::For(counter, ref range, ref body) => {
                    let (at, start, end) = (text(counter), range.start, range.end);
                    nested(format!("for (var {at} = {start}u; {at} < {end}u; {at}++)"), body)
                }
                Statement::Run(function, ref arguments) => self.own_call(function, arguments) + ";",
                Statement::Return(result) => format!("return {};", text(result)),
            };
            format!("{indent}{line}\n{later}")
        })
    }

    fn call(&self, function: &str, arguments: &[Expr]) -> String {
        let arguments = Vec::from_iter(arguments.iter().map(|&argument| self.text(argument)));
        format!("{function}({})", arguments.join(", "))
    }

    fn own_call(&self, name: &str, arguments: &[Expr]) -> String {
        let is_it = |function: &Function| function.name == name && self.takes_vector(function);
        if self.program.functions.iter().any(is_it) {
            return format!("${name}({})", self.call(self.type_name(Type::Vector), arguments));
        }
        self.call(&format!("${name}"), arguments)
    }

    fn text(&self, expr: Expr) -> String {
        match *expr.node {
            Node::Whole(number) if expr.ty == Type::I32 => format!("{}i", number.cast_signed()),
            Node::Whole(number @ 0x0100_0000..) => format!("{number:#010x}u"),
            Node::Whole(number) => format!("{number}u"),
            // Their shortest decimals lie just past them, which Chromium refuses.
            Node::Float(f32::MAX) => "0x1.fffffep+127f".into(),
            Node::Float(f32::MIN) => "-0x1.fffffep+127f".into(),
            Node::Float(number) => format!("{number:?}f"),
            Node::Name(ref name) => name.to_string(),
            Node::Element(array, index) => format!("(*{})[{}]", self.text(array), self.text(index)),
            // A GPU may take any number for equal to itself, so NaN is told by its bits.
            Node::Binary(Operator::Unequal, a, b) if expr.is_test_for_nan() => {
                debug_assert_eq!(self.text(a), self.text(b));
                format!("(bitcast<u32>({}) & 0x7fffffffu) > 0x7f800000u", self.text(a))
            }
            Node::Binary(operator, a, b) => {
                format!("{} {} {}", self.operand(a), operator.sign(), self.operand(b))
            }
            Node::Select(test, yes, no) => self.call("select", &[no, yes, test]),
            Node::Convert(value) => self.call(self.type_name(expr.ty), &[value]),
            Node::Call(Callee::Own(name), ref arguments) => self.own_call(name, arguments),
            Node::Call(Callee::Byte, ref arguments) => self.call("@_byte", arguments),
            Node::Call(Callee::Word, ref arguments) => self.call("@_word", arguments),
            Node::Call(Callee::Constant, ref at) => {
                format!("@_constants[{} >> 2u]", self.operand(at[0]))
            }
            Node::Call(Callee::FloatOfBits, ref arguments) => {
                self.call("@_float_of_bits", arguments)
            }
            Node::Call(Callee::Vector, ref parts) => self.call(self.type_name(Type::Vector), parts),
        }
    }

    fn operand(&self, expr: Expr) -> String {
        match expr.node {
            Node::Binary(..) => format!("({})", self.text(expr)),
            _ => self.text(expr),
        }
    }
}
