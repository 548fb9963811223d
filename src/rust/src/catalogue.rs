//! Bindings for earthquake catalogues.

use extendr_api::prelude::*;

extendr_module! {
    mod catalogue;
}
