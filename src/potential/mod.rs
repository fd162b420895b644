//! The algebras: tables, CG potentials and region-partitioned potentials.
