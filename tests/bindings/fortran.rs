//! The header, spelled in Fortran.

use crate::header::{Function, Header, Variable};

const NOTICE: &str = "! Generated from gfb.h by `make declarations`.\n";

/// C does not tell one result from an array. A wrong guess here fails to compile in the module.
const SCALAR_OUTPUTS: &[&str] = &[
    "n",
    "count",
    "flags",
    "levels",
    "bytes",
    "written",
    "k",
    "threshold",
    "value_type",
    "mode",
    "bound",
    "version",
    "step",
    "frame_size",
    "is_key",
];

/// Arrays that the module leaves out to pass NULL.
const OPTIONAL_ARRAYS: &[&str] = &["weights", "buffer"];

pub fn constants(header: &Header) -> String {
    let line = |(name, value): &(String, i64)| format!("integer, parameter :: {name} = {value}\n");
    NOTICE.to_owned() + &header.constants.iter().map(line).collect::<String>()
}

/// One generic interface `c_name` for `gfb_name` and its twins.
pub fn interfaces(header: &Header) -> String {
    let mut text = NOTICE.to_owned();
    for first in header.functions.iter().filter(|function| function.name() == function.family()) {
        let family = header.functions.iter().filter(|function| function.family() == first.name());
        let bodies: String = family.map(interface).collect();
        text += &format!("interface {}\n{bodies}end interface\n", local_name(first.name()));
    }
    text
}

pub fn local_name(name: &str) -> String {
    name.replacen("gfb_", "c_", 1)
}

fn interface(function: &Function) -> String {
    let (name, result) = (function.name(), &function.result);
    let (prefix, unit) = match (result.base.as_str(), result.stars) {
        ("void", 0) => (String::new(), "subroutine"),
        (_, 0) => (format!("{} ", element(result)), "function"),
        _ => ("type(c_ptr) ".to_owned(), "function"),
    };
    let (local, names) = (local_name(name), function.parameter_names().join(", "));
    let declarations: String = function.parameters.iter().map(declaration).collect();
    format!(
        "  {prefix}{unit} {local}( &\n      {names}) &\n      bind(c, name='{name}')\n    \
         import\n{declarations}  end {unit}\n"
    )
}

fn declaration(parameter: &Variable) -> String {
    let name = parameter.name.as_str();
    let optional = if OPTIONAL_ARRAYS.contains(&name) { ", optional" } else { "" };
    let (attribute, shape) = match parameter.stars - usize::from(parameter.is_handle()) {
        0 => ("value", ""),
        _ if parameter.constant => ("intent(in)", "(*)"),
        _ if parameter.is_handle() || SCALAR_OUTPUTS.contains(&name) => ("intent(inout)", ""),
        _ => ("intent(inout)", "(*)"),
    };
    format!("    {}, {attribute}{optional} :: {name}{shape}\n", element(parameter))
}

fn element(variable: &Variable) -> &'static str {
    match variable.base.as_str() {
        _ if variable.is_handle() => "type(c_ptr)",
        "char" => "character(kind=c_char)",
        "uint8_t" => "integer(c_int8_t)",
        "int32_t" => "integer(c_int32_t)",
        "int64_t" => "integer(c_int64_t)",
        "float" => "real(c_float)",
        "double" => "real(c_double)",
        other => panic!("no Fortran type for {other}"),
    }
}
