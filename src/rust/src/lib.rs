//! The R bindings: they convert values to and from the core, and compute nothing.

use extendr_api::prelude::*;

mod catalogue;
mod session;

extendr_module! {
    mod markovrenewal;
    use catalogue;
}
