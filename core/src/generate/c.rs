//! Prints a program as a header for C99 and C++.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Write};

use super::code::{Body, Callee, Expr, Function, Node, Operator, Program, Statement, Type};
use super::link::{link, mentions};

/// In all text here, `@` stands for the field's name. The rest of the header needs these.
const CHECKS: &str = r#"#include <stdint.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "@ needs exact floats: compile the file that includes it without -ffast-math"
#endif
#if defined(__FLT_EVAL_METHOD__) && __FLT_EVAL_METHOD__ == 2
#error "@ needs floats of 32 bits: compile with -msse2 -mfpmath=sse"
#endif

/* An AVR keeps a constant in its RAM unless it is told not to. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define SUPERCUBE_IN_FLASH PROGMEM
#define SUPERCUBE_BYTE(at) ((uint32_t)pgm_read_byte(at))
#else
#define SUPERCUBE_IN_FLASH
#define SUPERCUBE_BYTE(at) ((uint32_t)*(at))
#endif

/* Where four bytes are one load, a build for size would still make a call of it. */
#if defined(__GNUC__) && defined(__ARM_FEATURE_UNALIGNED)
#define SUPERCUBE_ONE_LOAD __attribute__((always_inline))
#else
#define SUPERCUBE_ONE_LOAD
#endif
"#;

const BUILTINS: &str = "static inline uint32_t @_byte(uint32_t at) {
    return SUPERCUBE_BYTE(@_data + at);
}

SUPERCUBE_ONE_LOAD static inline uint32_t @_word(uint32_t at) {
    const unsigned char *bytes = @_data + at;
    return SUPERCUBE_BYTE(bytes) | SUPERCUBE_BYTE(bytes + 1) << 8 |
           SUPERCUBE_BYTE(bytes + 2) << 16 | SUPERCUBE_BYTE(bytes + 3) << 24;
}

static inline float @_float_of_bits(uint32_t bits) {
    union {
        uint32_t bits;
        float number;
    } both;
    both.bits = bits;
    return both.number;
}

/* A compiler may fuse a product with the next addition and round once, which changes the last bit.
 * A volatile must be stored, and so rounded, whatever the compiler's flags. */
static inline float @_product(float a, float b) {
    volatile float product = a * b;
    return product;
}
";

/// Writes the whole header. `about` is a sentence for its first comment.
pub(super) fn write(
    program: &Program,
    name: &str,
    about: &str,
    out: &mut dyn Write,
) -> fmt::Result {
    let functions = link(&program.functions, &definition);
    let public = program.functions.iter().filter(|function| function.is_public);
    let summary: String = public.map(|own| format!(" *     {};\n", signature(own))).collect();
    let head = format!(
        "/* Written by supercube embed --standalone. This header needs no library.\n * {about}\n *\n\
         {summary} *\n * Each file that calls these gets its own copy of the data. */\n\n\
         #ifndef SUPERCUBE_STANDALONE_@\n#define SUPERCUBE_STANDALONE_@\n\n{CHECKS}\n\
         static const unsigned char @_data[{}] SUPERCUBE_IN_FLASH = ",
        program.data.len()
    );
    out.write_str(&head.replace('$', "@_").replace('@', name))?;
    write_array(&program.data, out)?;
    let tail = format!("\n{BUILTINS}\n{}{functions}\n#endif\n", vector(&program.axes));
    out.write_str(&tail.replace('@', name))
}

/// Writes a header that has only a file's bytes, for the C library.
pub(super) fn write_bytes(
    bytes: &[u8],
    name: &str,
    about: &str,
    out: &mut dyn Write,
) -> fmt::Result {
    writeln!(out, "/* Written by supercube embed.\n * {about} */\n")?;
    writeln!(out, "#ifndef SUPERCUBE_EMBED_{name}_scube\n#define SUPERCUBE_EMBED_{name}_scube\n")?;
    write!(out, "static const unsigned char {name}_scube[{}] = ", bytes.len())?;
    write_array(bytes, out)?;
    writeln!(out, "\n#endif")
}

/// Writes an array's bytes in braces, and ends its declaration.
fn write_array(bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "{{")?;
    for row in bytes.chunks(16) {
        write!(out, "   ")?;
        row.iter().try_for_each(|byte| write!(out, " {byte:#04x},"))?;
        writeln!(out)?;
    }
    writeln!(out, "}};")
}

fn vector(axes: &[&str]) -> String {
    let (members, parameters) = (axes.join(", "), axes.join(", float "));
    let sets: String = axes.iter().map(|axis| format!("    result.{axis} = {axis};\n")).collect();
    format!(
        "typedef struct @_vector {{\n    float {members};\n}} @_vector;\n\n\
         static inline @_vector @_vector_of(float {parameters}) {{\n    @_vector result;\n\
         {sets}    return result;\n}}\n"
    )
}

fn definition(function: &Function) -> String {
    let (about, body) = (function.about.replace('\n', "\n * "), block(&function.body, 1));
    format!("\n/* {about} */\nstatic inline {} {{\n{body}}}\n", signature(function))
}

fn signature(function: &Function) -> String {
    let numbers = function.numbers.iter().map(|&number| declared(number));
    let arrays = function.arrays.iter().map(|&(array, len)| format!("{}[{len}]", declared(array)));
    let parameters = Vec::from_iter(numbers.chain(arrays)).join(", ");
    format!("{} ${}({parameters})", function.result().map_or("void", type_name), function.name)
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "int",
        Type::U32 => "uint32_t",
        Type::I32 => "int32_t",
        Type::F32 => "float",
        Type::Vector => "@_vector",
    }
}

fn declared(name: Expr) -> String {
    format!("{} {}", type_name(name.ty), text(name))
}

/// A value that nothing reads is left out, since compilers warn of it.
fn block(body: &Body, depth: usize) -> String {
    let indent = "    ".repeat(depth);
    let nested = |head: String, body| format!("{head} {{\n{}{indent}}}", block(body, depth + 1));
    body.0.iter().rfold(String::new(), |later, statement| {
        let line = match *statement {
            Statement::Value(name, _) if !mentions(&later, &text(name)) => return later,
            Statement::Value(name, value) => format!("const {} = {};", declared(name), text(value)),
            Statement::Variable(name, value) => format!("{} = {};", declared(name), text(value)),
            Statement::Array(name, len) => format!("{}[{len}];", declared(name)),
            Statement::Set(target, value) => format!("{} = {};", text(target), text(value)),
            Statement::If(test, ref body) => nested(format!("if ({})", text(test)), body),
            Statement::While(test, ref body) => nested(format!("while ({})", text(test)), body),
            Statement::For(counter, ref range, ref body) => {
                let (at, start, end) = (text(counter), range.start, range.end);
                nested(format!("for (uint32_t {at} = {start}; {at} < {end}; {at}++)"), body)
            }
            Statement::Run(function, ref arguments) => {
                call(&format!("${function}"), arguments) + ";"
            }
            Statement::Return(result) => format!("return {};", text(result)),
        };
        format!("{indent}{line}\n{later}")
    })
}

fn call(function: &str, arguments: &[Expr]) -> String {
    let arguments = Vec::from_iter(arguments.iter().map(|&argument| text(argument)));
    format!("{function}({})", arguments.join(", "))
}

fn text(expr: Expr) -> String {
    match *expr.node {
        Node::Whole(number) if expr.ty == Type::I32 => number.cast_signed().to_string(),
        Node::Whole(number @ 0x0100_0000..) => format!("{number:#010x}u"),
        Node::Whole(number) => format!("{number}u"),
        // These are the fewest digits that give the same bits. C++ has no hexadecimal floats before 17.
        Node::Float(number) => format!("{number:?}f"),
        Node::Name(ref name) => name.clone(),
        Node::Element(array, index) => format!("{}[{}]", text(array), text(index)),
        Node::Binary(Operator::Mul, a, b) if a.ty == Type::F32 => call("@_product", &[a, b]),
        // An `int` may have 16 bits, so no constant may decide the width of a result.
        Node::Binary(Operator::Shl, a, b) if matches!(a.node, Node::Whole(_)) => {
            format!("(uint32_t){} << {}", text(a), operand(b))
        }
        Node::Binary(operator, a, b) => {
            format!("{} {} {}", operand(a), operator.sign(), operand(b))
        }
        Node::Select(test, a, b) => format!("{} ? {} : {}", operand(test), operand(a), operand(b)),
        Node::Convert(value) => format!("({}){}", type_name(expr.ty), operand(value)),
        Node::Call(callee, ref arguments) => {
            let function = match callee {
                Callee::Own(name) => &format!("${name}"),
                Callee::Byte => "@_byte",
                Callee::Word | Callee::Constant => "@_word",
                Callee::FloatOfBits => "@_float_of_bits",
                Callee::Vector => "@_vector_of",
            };
            call(function, arguments)
        }
    }
}

fn operand(expr: Expr) -> String {
    match expr.node {
        Node::Binary(Operator::Mul, ..) if expr.ty == Type::F32 => text(expr),
        Node::Binary(..) | Node::Select(..) => format!("({})", text(expr)),
        _ => text(expr),
    }
}
