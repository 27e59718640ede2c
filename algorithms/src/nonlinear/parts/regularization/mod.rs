//! Proximal regularization of the rows, and the line searches that go with it.
