//! Parts of a method that are written outside this crate.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// What such a part must be. Any type that derives `Debug` and `PartialEq`, and that threads can
/// share, is one. Equal parts must give equal results, since a study computes them once.
pub trait Shareable: Any + Debug + Send + Sync + RefUnwindSafe {
    /// Whether `other` has this type and an equal value.
    fn equals(&self, other: &dyn Any) -> bool;

    /// The part, for comparison with another.
    fn as_any(&self) -> &dyn Any;
}

impl<T: Any + Debug + Send + Sync + RefUnwindSafe + PartialEq> Shareable for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

/// A [`Shareable`] of any type, which can be cloned and compared.
#[derive(Debug)]
pub struct Shared<T: ?Sized>(pub(crate) Arc<T>);

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Shareable + ?Sized> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        T::equals(&self.0, T::as_any(&other.0))
    }
}
