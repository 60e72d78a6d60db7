//! The constants and functions of `include/gfb.h`.

pub struct Header {
    pub constants: Vec<(String, i64)>,
    pub handles: Vec<String>,
    pub functions: Vec<Function>,
}

pub struct Function {
    pub result: Variable,
    pub parameters: Vec<Variable>,
}

/// A declaration such as `const double *signal`. A function's result bears the function's name.
pub struct Variable {
    pub name: String,
    pub base: String,
    pub constant: bool,
    pub stars: usize,
}

impl Function {
    pub fn name(&self) -> &str {
        &self.result.name
    }

    /// The name without the suffix that marks a `float` or `int32_t` twin.
    pub fn family(&self) -> &str {
        self.name().trim_end_matches("_f32").trim_end_matches("_i32")
    }

    pub fn parameter_names(&self) -> Vec<&str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str()).collect()
    }
}

impl Variable {
    fn parse(text: &str) -> Self {
        let words: Vec<_> = crate::words(text).collect();
        let (constant, base, name) = match words[..] {
            ["const", base, name] => (true, base, name),
            [base, name] => (false, base, name),
            _ => panic!("cannot parse the declaration '{text}'"),
        };
        let base = if base == "gfb_status" { "int32_t" } else { base };
        Self { name: name.into(), base: base.into(), constant, stars: text.matches('*').count() }
    }

    pub fn is_handle(&self) -> bool {
        self.base.starts_with("gfb_")
    }
}

pub fn parse() -> Header {
    let text = crate::without_block_comments(&crate::read("include/gfb.h"));
    let constants = text.lines().filter_map(|line| {
        let (name, value) = line.strip_prefix("#define ")?.split_once(' ')?;
        Some((name.to_owned(), value.parse().expect("constants are integers")))
    });
    let mut header = Header { constants: constants.collect(), handles: vec![], functions: vec![] };

    let code = text.lines().filter(|line| !line.starts_with(['#', '}']) && !line.ends_with('{'));
    for statement in code.collect::<String>().split(';').map(str::trim) {
        if let Some(names) = statement.strip_prefix("typedef struct ") {
            header.handles.extend(crate::words(names).next().map(String::from));
        } else if let Some((result, parameters)) = statement.split_once('(') {
            let parameters = parameters.trim_end_matches(')').split(',');
            header.functions.push(Function {
                result: Variable::parse(result),
                parameters: parameters
                    .filter(|&text| text != "void")
                    .map(Variable::parse)
                    .collect(),
            });
        } else {
            assert!(["", "typedef int32_t gfb_status"].contains(&statement), "{statement}");
        }
    }
    header
}
