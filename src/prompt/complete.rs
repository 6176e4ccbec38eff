//! Completion and the signature hint.

use super::columns;
use std::path::PathBuf;

use super::scan::{Class, Token, scan};
use crate::lang::{KEYWORDS, RECORD, SESSION_WORDS, quoted};
use crate::session::{Command, Function, Kind, Need, Param, Purpose, Registry, Session, Topic, Type, Value};
use crate::words::is_unprintable;

const MOST_CANDIDATES: usize = 500;

/// Completes code from the bindings that a session had when this was made.
#[derive(Clone)]
pub(crate) struct Completer {
    registry: &'static Registry,
    bindings: Vec<(String, Value)>,
    functions: Vec<Function>,
}

/// A bracket that is open at the cursor.
#[derive(Default)]
struct Frame<'a> {
    command: Option<&'static Command>,
    function: Option<&'a Function>,
    /// The variable before a `[`.
    indexed: Option<&'a str>,
    /// How many arguments without a name are complete, a piped one included.
    unnamed: usize,
    named: Vec<&'a str>,
    /// The name of the argument at the cursor.
    current: Option<&'a str>,
}

impl Frame<'_> {
    /// The parameters that are still to be given.
    fn open_params(&self) -> impl Iterator<Item = &'static Param> {
        let free = self
            .command
            .into_iter()
            .flat_map(|command| &command.params)
            .filter(|param| !self.named.contains(&param.name));
        free.enumerate()
            .filter(|(position, param)| *position >= self.unnamed || matches!(param.need, Need::Rest))
            .map(|(_, param)| param)
    }

    /// The same for a function: each one's name and usage.
    fn open_function_params(&self) -> impl Iterator<Item = (&str, String)> {
        let params = self.function.into_iter().flat_map(Function::params);
        params.filter(|(name, _)| !self.named.contains(name)).skip(self.unnamed)
    }

    fn param(&self, completer: &Completer) -> Option<&'static Param> {
        match (self.function, self.current) {
            (Some(function), Some(name)) => function.word_param(name, completer.registry, &|name| {
                completer.functions.iter().find(|other| other.name() == name)
            }),
            (None, Some(name)) => self.command?.find_param(name),
            (_, None) => self.open_params().next(),
        }
    }
}

impl Completer {
    pub(crate) fn new(session: &Session) -> Self {
        let all = session.bindings().chain(session.get("_").map(|last| ("_", last)));
        Self {
            registry: session.registry(),
            bindings: all.map(|(name, value)| (name.to_owned(), value.clone())).collect(),
            functions: session.functions().cloned().collect(),
        }
    }

    /// For the code before the cursor: where the text to replace starts, and what may replace it.
    pub(crate) fn complete(&self, code: &str) -> (usize, Vec<String>) {
        let mut tokens = scan(code);
        let partial = tokens.pop_if(|last| {
            last.bytes.end == code.len()
                && matches!(last.class, Class::Word | Class::Text { .. } | Class::Comment | Class::Number)
        });
        let frames = self.frames(code, &tokens);
        let (start, mut candidates) = match partial {
            Some(Token { class: Class::Text { closed: false }, bytes }) => {
                let (offset, candidates) = self.in_string(code, bytes.start, &tokens, &frames);
                (bytes.start + 1 + offset, candidates)
            }
            Some(Token { class: Class::Word, bytes }) => {
                (bytes.start, self.words(code, &tokens, frames.last(), &code[bytes]))
            }
            Some(_) => (code.len(), Vec::new()),
            None => (code.len(), self.words(code, &tokens, frames.last(), "")),
        };
        candidates.retain(|candidate| candidate.starts_with(&code[start..]) && !candidate.contains(is_unprintable));
        candidates.sort_unstable();
        candidates.dedup();
        candidates.truncate(MOST_CANDIDATES);
        (start, candidates)
    }

    /// What the call around the end of `code` still takes, such as `model=, gamma=)`.
    pub(crate) fn hint(&self, code: &str) -> Option<String> {
        let tokens = scan(code);
        let frame =
            self.frames(code, &tokens).pop().filter(|frame| frame.command.is_some() || frame.function.is_some())?;
        match tokens.last()?.class {
            Class::Symbol('(' | ',') => {
                let usages =
                    frame.open_params().map(Param::usage).chain(frame.open_function_params().map(|(_, usage)| usage));
                Some(usages.collect::<Vec<_>>().join(", ") + ")")
            }
            Class::Symbol('=') => frame.param(self).map(|param| match param.accepts {
                Type::Choice(words) => words.join("|"),
                _ => param.summary.to_owned(),
            }),
            _ => None,
        }
    }

    fn frames<'a>(&'a self, code: &'a str, tokens: &[Token]) -> Vec<Frame<'a>> {
        let mut frames: Vec<Frame> = Vec::new();
        for (position, token) in tokens.iter().enumerate() {
            let word = word_before(code, &tokens[..position]);
            match (token.class, frames.last_mut()) {
                (Class::Symbol('('), _) => {
                    let is_piped = position >= 2 && tokens[position - 2].class == Class::Pipe;
                    let is_defined_here = position >= 2 && &code[tokens[position - 2].bytes.clone()] == "fn";
                    let word = word.filter(|_| !is_defined_here);
                    let function = self.functions.iter().find(|function| Some(function.name()) == word);
                    frames.push(Frame {
                        function,
                        command: word.filter(|_| function.is_none()).and_then(|word| self.registry.get(word)),
                        unnamed: is_piped.into(),
                        ..Frame::default()
                    });
                }
                (Class::Symbol('['), _) => frames.push(Frame { indexed: word, ..Frame::default() }),
                (Class::Symbol(')' | ']'), _) => _ = frames.pop(),
                (Class::Symbol('='), Some(frame)) => frame.current = frame.current.or(word),
                (Class::Symbol(','), Some(frame)) => match frame.current.take() {
                    Some(name) => frame.named.push(name),
                    None => frame.unnamed += 1,
                },
                _ => {}
            }
        }
        frames
    }

    fn variable(&self, name: &str) -> Option<&Value> {
        self.bindings.iter().find(|(bound, _)| bound == name).map(|(_, value)| value)
    }

    /// The value of `a` or `a.b.c` at the end of `tokens`.
    fn value_before(&self, code: &str, tokens: &[Token]) -> Option<Value> {
        let mut names = vec![word_before(code, tokens)?];
        let mut rest = &tokens[..tokens.len() - 1];
        while let [before @ .., _, Token { class: Class::Symbol('.'), .. }] = rest {
            names.push(word_before(code, &rest[..rest.len() - 1])?);
            rest = before;
        }
        let first = self.variable(names.pop()?)?;
        names.iter().rev().try_fold(first, |value, name| value.attached().get(*name)).cloned()
    }

    fn words(&self, code: &str, tokens: &[Token], frame: Option<&Frame>, typed: &str) -> Vec<String> {
        let owned = |words: &mut dyn Iterator<Item = &str>| words.map(str::to_owned).collect::<Vec<_>>();
        let variables = || self.bindings.iter().map(|(name, _)| name.clone()).filter(|name| name != "_");
        let functions = || self.functions.iter().map(|function| function.name().to_owned());
        let callables = || {
            let takes_input = |name: &&str| self.registry.get(name).is_some_and(|command| !command.params.is_empty());
            self.registry.names().filter(takes_input).map(str::to_owned).chain(functions()).collect()
        };
        let statement = tokens
            .rsplit(|token| frame.is_none() && matches!(token.class, Class::Symbol(';' | '\n' | '{')))
            .next()
            .unwrap_or_default();
        let last = tokens.last().map(|token| token.class);
        match (statement.first().map(|first| &code[first.bytes.clone()]), last) {
            (_, Some(Class::Symbol('.'))) => {
                return self
                    .value_before(code, &tokens[..tokens.len() - 1])
                    .map(|value| owned(&mut value.field_names()))
                    .unwrap_or_default();
            }
            (_, Some(Class::Pipe)) => return callables(),
            (Some("help"), _) => return Topic::words(self.registry).map(str::to_owned).chain(functions()).collect(),
            (Some("rm"), _) => return variables().chain(functions()).collect(),
            _ => {}
        }
        match (frame.and_then(|frame| frame.param(self)).map(|param| param.accepts), last) {
            (Some(Type::Choice(words)), Some(Class::Symbol('='))) => return owned(&mut words.iter().copied()),
            (Some(Type::Callable), Some(Class::Symbol('=' | ',' | '('))) => return callables(),
            (Some(Type::Bool), Some(Class::Symbol('='))) => return vec!["true".into(), "false".into()],
            _ => {}
        }
        let mut candidates: Vec<String> = variables().chain(names_being_bound(code, tokens)).collect();
        if let Some(frame) = frame.filter(|_| matches!(last, Some(Class::Symbol('(' | ',')))) {
            let nameable = frame
                .open_params()
                .filter(|param| matches!(param.need, Need::Optional | Need::Default(_)) || !typed.is_empty());
            candidates.extend(
                nameable
                    .filter(|param| param.name.len() > 1 || param.name != typed)
                    .map(|param| format!("{}=", param.name)),
            );
            candidates.extend(frame.open_function_params().map(|(name, _)| format!("{name}=")));
            // Inside a call, a command is the last thing that is meant.
            if candidates.iter().any(|candidate| candidate.starts_with(typed)) {
                return candidates;
            }
        }
        let callees = self.registry.names().chain([RECORD]).map(str::to_owned).chain(functions());
        candidates.extend(callees.map(|name| name + "("));
        candidates
            .extend(owned(&mut KEYWORDS.into_iter().chain(SESSION_WORDS.into_iter().filter(|_| statement.is_empty()))));
        candidates
    }

    /// Paths, taxa, columns or cells for the string that opens at `quote`, and where in it they start.
    fn in_string(&self, code: &str, quote: usize, tokens: &[Token], frames: &[Frame]) -> (usize, Vec<String>) {
        let (mark, typed) = code[quote..].split_at(1);
        let spelt = |text: &str| if mark == "'" { format!("{text}'") } else { quoted(text)[1..].to_owned() };
        let indexed = frames.last().and_then(|frame| self.variable(frame.indexed?));
        let param = frames.iter().rev().find(|frame| frame.command.is_some()).and_then(|frame| frame.param(self));
        match (indexed, param.map(|param| param.accepts)) {
            (None, Some(Type::Choice(words))) => return (0, words.iter().map(|word| spelt(word)).collect()),
            (None, Some(Type::Path)) => return (0, paths(typed, spelt)),
            (None, None) if word_before(code, tokens) == Some("run") => return (0, paths(typed, spelt)),
            _ => {}
        }
        let owners = |suits: &dyn Fn(&Value) -> bool| {
            let mentioned = tokens.iter().filter_map(|token| self.variable(&code[token.bytes.clone()]));
            let mut owners: Vec<&Value> = indexed.into_iter().chain(mentioned.filter(|_| indexed.is_none())).collect();
            owners.retain(|owner| suits(owner));
            if owners.is_empty() {
                owners.extend(self.bindings.iter().map(|(_, value)| value).filter(|value| suits(value)));
            }
            owners
        };
        let with_columns = || owners(&|value| !columns::headings(value).is_empty());
        let is_second_index = indexed.is_some_and(|value| matches!(value.kind(), Kind::Metadata | Kind::Table))
            && frames.last().is_some_and(|frame| frame.unnamed == 1);
        match param.filter(|_| indexed.is_none()).and_then(|param| param.purpose) {
            Some(Purpose::Condition) => columns::in_condition(typed, mark, &with_columns()),
            purpose if is_second_index || purpose == Some(Purpose::Column) => {
                (0, with_columns().into_iter().flat_map(columns::headings).map(spelt).collect())
            }
            _ => {
                let names = owners(&|value| value.taxa().is_some())
                    .into_iter()
                    .filter_map(Value::taxa)
                    .flat_map(|taxa| taxa.iter());
                (0, names.filter(|name| name.starts_with(typed)).take(MOST_CANDIDATES).map(spelt).collect())
            }
        }
    }
}

/// The variables of loops and the parameters of functions in code that has not run yet.
fn names_being_bound(code: &str, tokens: &[Token]) -> Vec<String> {
    let mut names = Vec::new();
    let mut is_in_heading = false;
    for pair in tokens.windows(2) {
        let before = &code[pair[0].bytes.clone()];
        is_in_heading = before == "fn" || is_in_heading && before != ")";
        if pair[1].class == Class::Word && (before == "for" || is_in_heading && ["(", ","].contains(&before)) {
            names.push(code[pair[1].bytes.clone()].to_owned());
        }
    }
    names
}

fn word_before<'a>(code: &'a str, tokens: &[Token]) -> Option<&'a str> {
    tokens.last().filter(|token| token.class == Class::Word).map(|token| &code[token.bytes.clone()])
}

/// The files and folders that `typed` may go on to name. `spelt` escapes one and closes its string.
fn paths(typed: &str, spelt: impl Fn(&str) -> String) -> Vec<String> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let place = match folder.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((inside, home)) => home.join(inside),
        None => PathBuf::from(".").join(folder),
    };
    let candidate = |entry: std::fs::DirEntry| {
        let name =
            entry.file_name().into_string().ok().filter(|name| !name.starts_with('.') || start.starts_with('.'))?;
        let mut path = spelt(&format!("{folder}{name}"));
        if entry.path().is_dir() {
            path.pop();
            path.push('/');
        }
        Some(path)
    };
    place.read_dir().into_iter().flatten().flatten().filter_map(candidate).collect()
}
