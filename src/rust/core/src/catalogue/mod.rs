//! Earthquake catalogues, before they become stays.
