//! Empty. Its manifest asks for the features that PyO3 and HiGHS turn on in dependencies that Karush
//! shares. Otherwise Cargo would build faer and all of Karush again for each of them, and for C.
