//! The cells of a joint distribution, from their components.

use nalgebra::{DMatrix, DVector};

use super::{Cell, JointComponent};

impl Cell {
    /// Configuration number `index` of variables with `sizes` states, the last fastest.
    pub fn states_at(mut index: usize, sizes: &[usize]) -> Vec<usize> {
        let mut states = vec![0; sizes.len()];
        for (state, size) in states.iter_mut().zip(sizes).rev() {
            (*state, index) = (index % size, index / size);
        }
        states
    }

    /// From components over `width` continuous variables, whose weights add up to the cell's probability.
    pub fn of_components(states: Vec<usize>, mut components: Vec<JointComponent>, width: usize) -> Cell {
        components.retain(|component| component.weight > 0.0);
        components.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let probability = components.iter().fold(0.0, |sum, component| sum + component.weight);
        components.iter_mut().for_each(|component| component.weight /= probability);
        // Sums are taken about the heaviest mean, so a large common offset costs no digits.
        let origin =
            components.first().map_or(DVector::zeros(width), |c| DVector::from_column_slice(&c.mean));
        let offset = |component: &JointComponent| DVector::from_column_slice(&component.mean) - &origin;
        let shift = components.iter().fold(DVector::zeros(width), |sum, c| sum + offset(c) * c.weight);
        let covariance = components.iter().fold(DMatrix::zeros(width, width), |sum, c| {
            let apart = offset(c) - &shift;
            sum + (&c.covariance + &apart * apart.transpose()) * c.weight
        });
        if width == 0 {
            components.truncate(1);
            components.iter_mut().for_each(|component| component.weight = 1.0);
        }
        Cell { states, probability, mean: (&origin + shift).as_slice().to_vec(), covariance, components }
    }
}
