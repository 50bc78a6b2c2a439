//! Tests of the whole product, through its library and its binary. One executable, so that it is linked once.

mod accuracy;
mod bad_input;
mod closed_forms;
mod counts;
mod curved;
mod devices;
mod figures;
mod files;
mod instabilities;
mod library;
mod loaded;
mod manual;
mod models;
mod narrow;
mod outputs;
mod paths;
mod reference;
mod released;
mod resume;
mod spectra;
mod steps;
mod structure;
mod studies;
mod support;
mod units;
mod vibration;
