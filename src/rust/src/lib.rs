//! The R bindings: they convert values to and from the core, and compute nothing.

use extendr_api::prelude::*;

mod catalogue;
mod convert;
mod forecast;
mod predictive;
mod prior;
mod sampling;
mod session;

extendr_module! {
    mod markovrenewal;
    use catalogue;
    use forecast;
    use predictive;
    use prior;
    use sampling;
}
