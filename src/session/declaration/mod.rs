//! The one declaration of a command, from which checks, help, completion, `cite` and the manual come.

mod assignment;
mod call;
mod citation;
mod command;
mod family;
mod param;
mod preparation;
mod registry;
mod shell;

pub(super) use assignment::{Mismatch, Parameter, assign};
pub(super) use call::Arguments;
pub(crate) use call::Call;
pub(crate) use citation::{Citation, Paper};
pub(crate) use command::{Action, Command, Conversion, Retouch, Seeding};
pub(crate) use family::Family;
pub(super) use param::SEED;
pub(crate) use param::{Need, Param, Purpose, Role, Type};
pub(crate) use registry::Registry;
pub(crate) use shell::{MapRequest, Opened, Shell};
