//! Which parameter each argument of a call is for.

use crate::error::Error;

/// A parameter of a command or of a user's function.
pub(crate) trait Parameter {
    fn name(&self) -> &str;

    fn answers_to(&self, word: &str) -> bool {
        word == self.name()
    }

    /// Whether it takes any number of arguments without a name.
    fn takes_the_rest(&self) -> bool {
        false
    }

    fn is_required(&self) -> bool;

    /// The parameter as an error asks for it.
    fn described(&self) -> String {
        format!("`{}`", self.name())
    }
}

/// An error, with the position of the argument at fault if one is.
pub(crate) type Mismatch = (Option<usize>, Error);

/// The parameter for each argument, given the arguments' names.
pub(crate) fn assign<'a, P: Parameter>(
    callee: &str,
    params: &'a [P],
    names: &[Option<&str>],
    signature: impl Fn() -> String,
) -> Result<Vec<&'a P>, Mismatch> {
    let usage = |cause: String| Error::invalid(cause).with_hint(format!("it is called as {}", signature()));
    let is_named_in = |param: &P, names: &[Option<&str>]| names.iter().flatten().any(|name| param.answers_to(name));
    let mut unnamed = params.iter().filter(|param| !is_named_in(param, names)).peekable();
    let mut assigned = Vec::new();
    for (position, name) in names.iter().enumerate() {
        let param =
            match name {
                Some(name) => match params.iter().find(|param| param.answers_to(name)) {
                    Some(param) if is_named_in(param, &names[..position]) => {
                        Err(Error::invalid(format!("`{name}` is given twice")))
                    }
                    Some(param) => Ok(param),
                    None => Err(usage(format!("{callee} has no argument `{name}`"))
                        .suggesting(name, params.iter().map(P::name))),
                },
                None => match unnamed.peek() {
                    Some(&param) if param.takes_the_rest() => Ok(param),
                    _ => unnamed.next().ok_or_else(|| usage(format!("this is one argument too many for {callee}"))),
                },
            };
        assigned.push(param.map_err(|error| (Some(position), error))?);
    }
    match unnamed.find(|param| param.is_required()) {
        Some(lacking) => Err((None, usage(format!("{callee} needs {}", lacking.described())))),
        None => Ok(assigned),
    }
}
