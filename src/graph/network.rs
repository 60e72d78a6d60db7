//! Batcher's odd-even merge sort, which has no branch for a processor to guess wrong.

/// The items that [`sort`] takes.
pub const WIDTH: usize = 16;

#[inline(always)]
pub fn sort<T: Copy + Ord>(items: &mut [T; WIDTH]) {
    exchange::<T, 1, 1>(items);

    exchange::<T, 2, 2>(items);
    exchange::<T, 2, 1>(items);

    exchange::<T, 4, 4>(items);
    exchange::<T, 4, 2>(items);
    exchange::<T, 4, 1>(items);

    exchange::<T, 8, 8>(items);
    exchange::<T, 8, 4>(items);
    exchange::<T, 8, 2>(items);
    exchange::<T, 8, 1>(items);
}

/// One step in merging sorted runs of `RUN` items in twos: orders items that are `GAP` apart.
#[inline(always)]
fn exchange<T: Copy + Ord, const RUN: usize, const GAP: usize>(items: &mut [T; WIDTH]) {
    for low in 0..WIDTH - GAP {
        let high = low + GAP;
        if low / GAP % 2 == usize::from(GAP < RUN) && low / (2 * RUN) == high / (2 * RUN) {
            (items[low], items[high]) = (items[low].min(items[high]), items[low].max(items[high]));
        }
    }
}

#[cfg(test)]
mod tests {
    /// A network that sorts every sequence of zeros and ones sorts every sequence.
    #[test]
    fn it_sorts_all_zeros_and_ones() {
        for bits in 0..1u32 << super::WIDTH {
            let mut items = std::array::from_fn(|at| bits >> at & 1);
            super::sort(&mut items);
            assert!(items.is_sorted() && items.iter().sum::<u32>() == bits.count_ones());
        }
    }
}
