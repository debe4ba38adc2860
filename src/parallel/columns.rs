//! Structs that are summed over cells, sent to ranks and saved as rows of numbers.

/// A field of such a struct: a number, or an array of them.
pub trait Numbers {
    fn numbers(&mut self) -> &mut [f64];
}

impl Numbers for f64 {
    #[inline(always)]
    fn numbers(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
}

impl<const N: usize> Numbers for [f64; N] {
    #[inline(always)]
    fn numbers(&mut self) -> &mut [f64] {
        self
    }
}

impl<const M: usize, const N: usize> Numbers for [[f64; M]; N] {
    #[inline(always)]
    fn numbers(&mut self) -> &mut [f64] {
        self.as_flattened_mut()
    }
}

/// A struct that is a row of `N` numbers, in the order of its fields.
pub trait Columns<const N: usize>: Copy {
    fn row(self) -> [f64; N];
    fn from_row(row: [f64; N]) -> Self;

    #[inline]
    fn plus(self, other: Self) -> Self {
        let (own, more) = (self.row(), other.row());
        Self::from_row(std::array::from_fn(|k| own[k] + more[k]))
    }
}

impl Columns<1> for f64 {
    #[inline(always)]
    fn row(self) -> [f64; 1] {
        [self]
    }

    #[inline(always)]
    fn from_row([number]: [f64; 1]) -> Self {
        number
    }
}

impl<const N: usize> Columns<N> for [f64; N] {
    #[inline(always)]
    fn row(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_row(row: Self) -> Self {
        row
    }
}

/// Defines a struct of numbers and arrays of numbers, and makes it [`Columns`].
macro_rules! columns {
    ($(#[$about:meta])* $scope:vis struct $name:ident { $($(#[$doc:meta])* $field:ident: $kind:ty,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default)]
        $scope struct $name {
            $($(#[$doc])* pub $field: $kind,)*
        }

        impl $crate::parallel::columns::Columns<{ size_of::<$name>() / size_of::<f64>() }> for $name {
            #[inline(always)]
            fn row(mut self) -> [f64; size_of::<$name>() / size_of::<f64>()] {
                let mut row = [0.0; _];
                let mut rest = row.as_mut_slice();
                $(
                    let field = $crate::parallel::columns::Numbers::numbers(&mut self.$field);
                    let (own, later) = rest.split_at_mut(field.len());
                    own.copy_from_slice(field);
                    rest = later;
                )*
                debug_assert!(rest.is_empty());
                row
            }

            #[inline(always)]
            fn from_row(row: [f64; size_of::<$name>() / size_of::<f64>()]) -> Self {
                let (mut all, mut rest) = (Self::default(), row.as_slice());
                $(
                    let field = $crate::parallel::columns::Numbers::numbers(&mut all.$field);
                    let (own, later) = rest.split_at(field.len());
                    field.copy_from_slice(own);
                    rest = later;
                )*
                debug_assert!(rest.is_empty());
                all
            }
        }
    };
}

pub(crate) use columns;
