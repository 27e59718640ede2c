//! Problems with a nonsmooth regularizer.
