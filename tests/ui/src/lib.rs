//! Empty. trybuild passes on a feature only through a library.
