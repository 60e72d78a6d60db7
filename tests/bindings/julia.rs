//! The header, spelled in Julia.

use crate::header::{Header, Variable};

pub fn declarations(header: &Header) -> String {
    let mut text = "# Generated from gfb.h by `make declarations`.\n\n".to_owned();
    for (name, value) in &header.constants {
        text += &format!("const {name} = {value}\n");
    }
    text += "\n";
    for name in &header.handles {
        text += &format!("abstract type {name} end\n");
    }
    for function in &header.functions {
        let (name, result) = (function.name(), type_of(&function.result));
        let names = function.parameter_names().join(", ");
        let types: Vec<_> = function.parameters.iter().map(type_of).collect();
        let types = types.join(", ") + if types.len() == 1 { "," } else { "" };
        let arguments = if names.is_empty() { String::new() } else { format!(",\n    {names}") };
        text += &format!(
            "\n{name}({names}) = ccall(\n    (:{name}, libgfb), {result}, ({types}){arguments})\n"
        );
    }
    text
}

fn type_of(variable: &Variable) -> String {
    let element = match variable.base.as_str() {
        "char" => return "Cstring".into(),
        "void" => "Cvoid",
        "uint8_t" => "UInt8",
        "int32_t" => "Int32",
        "int64_t" => "Int64",
        "float" => "Float32",
        "double" => "Float64",
        handle if variable.is_handle() => handle,
        other => panic!("no Julia type for {other}"),
    };
    "Ptr{".repeat(variable.stars) + element + &"}".repeat(variable.stars)
}
