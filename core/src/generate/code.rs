//! A small language for generated readers, which a back end prints as C or as a shader.
//!
//! It has only what those have in common: 32-bit numbers, arrays of a fixed length, and functions
//! that do not recurse. Rust's operators build its expressions, so `(at >> 3) + 1` is one.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::{ops, ptr};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Type {
    Bool,
    U32,
    /// A right shift keeps the sign.
    I32,
    F32,
    /// An `F32` for each axis of the field.
    Vector,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Expr {
    pub ty: Type,
    /// Nodes are leaked, so that an expression is `Copy`. A reader has a few thousand.
    pub node: &'static Node,
}

#[derive(Debug)]
pub(super) enum Node {
    Whole(u32),
    /// Finite.
    Float(f32),
    /// A value, a variable or an array.
    Name(String),
    Element(Expr, Expr),
    /// Floats are rounded after each operation: a back end must not fuse them.
    Binary(Operator, Expr, Expr),
    /// The second if the first holds, and else the third.
    Select(Expr, Expr, Expr),
    /// The same number in another type. A float loses its fraction.
    Convert(Expr),
    Call(Callee, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Add,
    Sub,
    Mul,
    /// A product that does not round, so that fusing it does no harm.
    ExactMul,
    Div,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Less,
    AtMost,
    Equal,
    Unequal,
    And,
    Or,
}

impl Operator {
    /// C and WGSL write them alike.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul | Self::ExactMul => "*",
            Self::Div => "/",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::And => "&&",
            Self::Or => "||",
        }
    }
}

/// Parts a function's name from the number of its field.
pub(super) const SCOPE_MARK: char = '#';

/// What a table's own functions call a function of one of its fields.
pub(super) fn in_scope(name: &str, field: usize) -> &'static str {
    format!("{name}{SCOPE_MARK}{field}").leak()
}

/// What a call reaches. A back end supplies all but the program's own functions.
#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Own(&'static str),
    /// The byte at a place in the program's data.
    Byte,
    /// The four bytes from any place in the data on, the lowest first.
    Word,
    /// The word at a place among the program's constants, which is a multiple of four.
    Constant,
    FloatOfBits,
    /// A [`Type::Vector`] from its parts.
    Vector,
}

impl Expr {
    fn new(ty: Type, node: Node) -> Self {
        Self { ty, node: Box::leak(Box::new(node)) }
    }

    pub fn call(callee: Callee, ty: Type, arguments: &[Expr]) -> Self {
        Self::new(ty, Node::Call(callee, arguments.to_vec()))
    }

    pub fn binary(self, operator: Operator, other: impl Into<Self>) -> Self {
        use Operator::*;
        let mut other: Self = other.into();
        match (operator, other.node) {
            (Add | Sub | BitOr | BitXor | Shl | Shr, Node::Whole(0)) | (Mul, Node::Whole(1)) => {
                return self;
            }
            (Shl | Shr, _) => {}
            (_, Node::Whole(_)) => other.ty = self.ty,
            _ => assert_eq!(self.ty, other.ty, "{self:?} {operator:?} {other:?}"),
        }
        let is_test = matches!(operator, Less | AtMost | Equal | Unequal);
        Self::new(if is_test { Type::Bool } else { self.ty }, Node::Binary(operator, self, other))
    }

    pub fn below(self, other: impl Into<Self>) -> Self {
        self.binary(Operator::Less, other)
    }

    pub fn at_most(self, other: impl Into<Self>) -> Self {
        self.binary(Operator::AtMost, other)
    }

    pub fn above(self, other: impl Into<Self>) -> Self {
        other.into().below(self)
    }

    pub fn at_least(self, other: impl Into<Self>) -> Self {
        other.into().at_most(self)
    }

    pub fn is(self, other: impl Into<Self>) -> Self {
        self.binary(Operator::Equal, other)
    }

    pub fn is_not(self, other: impl Into<Self>) -> Self {
        self.binary(Operator::Unequal, other)
    }

    pub fn is_nan(self) -> Self {
        self.is_not(self)
    }

    /// Whether [`Expr::is_nan`] made this.
    pub fn is_test_for_nan(self) -> bool {
        matches!(self.node, Node::Binary(Operator::Unequal, a, b) if ptr::eq(a.node, b.node))
    }

    pub fn and(self, other: Self) -> Self {
        self.binary(Operator::And, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.binary(Operator::Or, other)
    }

    /// `yes` if this holds, and else `no`.
    pub fn pick(self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        let yes = yes.into();
        Self::new(yes.ty, Node::Select(self, yes, no.into()))
    }

    pub fn to(self, ty: Type) -> Self {
        if ty == self.ty { self } else { Self::new(ty, Node::Convert(self)) }
    }

    /// An element of this array.
    pub fn at(self, index: impl Into<Self>) -> Self {
        Self::new(self.ty, Node::Element(self, index.into()))
    }
}

impl From<u32> for Expr {
    fn from(number: u32) -> Self {
        Self::new(Type::U32, Node::Whole(number))
    }
}

impl From<f32> for Expr {
    fn from(number: f32) -> Self {
        if number.is_finite() {
            Self::new(Type::F32, Node::Float(number))
        } else {
            Self::call(Callee::FloatOfBits, Type::F32, &[number.to_bits().into()])
        }
    }
}

macro_rules! operators {
    ($($name:ident::$method:ident),*) => {$(
        impl<T: Into<Expr>> ops::$name<T> for Expr {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Operator::$name, other)
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div, Shl::shl, Shr::shr);
operators!(BitAnd::bitand, BitOr::bitor, BitXor::bitxor);

#[derive(Debug)]
pub(super) enum Statement {
    Value(Expr, Expr),
    Variable(Expr, Expr),
    /// An array of so many elements, which are not set yet.
    Array(Expr, u32),
    Set(Expr, Expr),
    If(Expr, Body),
    /// Counts from the start of a range up to its end.
    For(Expr, ops::Range<u32>, Body),
    While(Expr, Body),
    Run(&'static str, Vec<Expr>),
    Return(Expr),
}

#[derive(Debug, Default)]
pub(super) struct Body(pub Vec<Statement>);

pub(super) fn named(name: impl Into<String>, ty: Type) -> Expr {
    Expr::new(ty, Node::Name(name.into()))
}

impl Body {
    fn of(write: impl FnOnce(&mut Self)) -> Self {
        let mut body = Self::default();
        write(&mut body);
        body
    }

    pub fn value(&mut self, name: impl Into<String>, value: Expr) -> Expr {
        let name = named(name, value.ty);
        self.0.push(Statement::Value(name, value));
        name
    }

    pub fn variable(&mut self, name: impl Into<String>, value: impl Into<Expr>) -> Expr {
        let value = value.into();
        let name = named(name, value.ty);
        self.0.push(Statement::Variable(name, value));
        name
    }

    pub fn array(&mut self, name: &str, ty: Type, len: u32) -> Expr {
        let name = named(name, ty);
        self.0.push(Statement::Array(name, len));
        name
    }

    pub fn set(&mut self, target: Expr, value: impl Into<Expr>) {
        self.0.push(Statement::Set(target, value.into()));
    }

    pub fn when(&mut self, test: Expr, write: impl FnOnce(&mut Self)) {
        self.0.push(Statement::If(test, Self::of(write)));
    }

    pub fn each(
        &mut self,
        name: &str,
        range: ops::Range<u32>,
        write: impl FnOnce(&mut Self, Expr),
    ) {
        let counter = named(name, Type::U32);
        self.0.push(Statement::For(counter, range, Self::of(|body| write(body, counter))));
    }

    pub fn repeat(&mut self, test: Expr, write: impl FnOnce(&mut Self)) {
        self.0.push(Statement::While(test, Self::of(write)));
    }

    /// Calls a function that gives no result.
    pub fn run(&mut self, function: &'static str, arguments: &[Expr]) {
        self.0.push(Statement::Run(function, arguments.to_vec()));
    }

    pub fn give(&mut self, result: impl Into<Expr>) {
        self.0.push(Statement::Return(result.into()));
    }
}

#[derive(Debug)]
pub(super) struct Function {
    pub name: &'static str,
    pub about: &'static str,
    pub numbers: Vec<Expr>,
    /// The parameters after `numbers`: arrays that the function may change, with their lengths.
    pub arrays: Vec<(Expr, u32)>,
    pub body: Body,
    /// Whether users call it. Any other function may be left out unless one of those needs it.
    pub is_public: bool,
    /// The field of a table that it reads. It calls the functions of the same scope.
    pub scope: Option<usize>,
}

impl Function {
    pub fn new(
        name: &'static str,
        about: &'static str,
        numbers: &[Expr],
        write: impl FnOnce(&mut Body),
    ) -> Self {
        let (numbers, body) = (numbers.to_vec(), Body::of(write));
        Self { name, about, numbers, arrays: Vec::new(), body, is_public: false, scope: None }
    }

    pub fn with_array(mut self, array: Expr, len: u32) -> Self {
        self.arrays.push((array, len));
        self
    }

    /// The type that its last statement returns.
    pub fn result(&self) -> Option<Type> {
        match self.body.0.last()? {
            Statement::Return(result) => Some(result.ty),
            _ => None,
        }
    }
}

/// A reader with its data. A function calls only those before it.
#[derive(Debug)]
pub(super) struct Program {
    /// The names of a point's coordinates.
    pub axes: Vec<&'static str>,
    /// What a [`Memory`](super::memory::Memory) has gathered.
    pub data: Vec<u8>,
    pub functions: Vec<Function>,
}
