//! Empty. Its manifest asks for the features that PyO3 turns on in dependencies that Karush shares.
//! Otherwise Cargo would build faer and all of Karush a second time for the tests of Python.
