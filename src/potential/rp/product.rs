//! Multiplication: the regions that meet are listed first (Algorithm 1), so the size of a product is
//! known before it is made (Algorithm 2).

use smallvec::SmallVec;

use super::{Axis, Cells, Columns, Part, Rp, Stop, Work, term_bytes};

/// Up to this many pairs of terms are simply all tried.
const FEW_PAIRS: usize = 256;

/// Where a column of a product comes from, in its two factors.
type Sources = SmallVec<[[Option<usize>; 2]; 8]>;

/// The pairs of terms whose regions meet: the mappings `g` and `h` of Algorithm 1.
struct Overlay<'a> {
    factors: [&'a Rp; 2],
    /// Each variable of both factors, with its column in each.
    shared: SmallVec<[(Axis, [usize; 2]); 4]>,
    pairs: Vec<[u32; 2]>,
    most: usize,
}

impl Rp {
    pub fn multiply(&self, other: &Rp, work: &mut Work) -> Result<Rp, Stop> {
        let (columns, sources) = unite(self, other);
        let fitting = (work.room / term_bytes(columns.len())).min(f64::from(u32::MAX));
        let table = work.table_size(&columns);
        let pairs = match overlay([self, other], &sources, fitting.min(2.0 * table + FEW_PAIRS as f64)) {
            Ok(pairs) => pairs,
            // Overlaps have multiplied past the size of a table, which exclusive regions cannot do.
            Err(_) if table <= fitting => {
                let (left, right) = (self.exclusive(work)?, other.exclusive(work)?);
                let (columns, sources) = unite(&left, &right);
                let pairs = overlay([&left, &right], &sources, f64::INFINITY).unwrap_or_default();
                return Ok(product([&left, &right], columns, &sources, &pairs));
            }
            Err(count) => {
                let bytes = count as f64 * term_bytes(columns.len());
                return Err(Stop::TooLarge { bytes, vars: columns.iter().map(|c| c.axis.var).collect() });
            }
        };
        work.admit(pairs.len(), columns.iter())?;
        Ok(product([self, other], columns, &sources, &pairs))
    }
}

/// The columns of a product. At most one factor defines each variable (Proposition 1).
fn unite(left: &Rp, right: &Rp) -> (Columns, Sources) {
    let mut vars: SmallVec<[usize; 8]> = left.vars().chain(right.vars()).collect();
    vars.sort_unstable();
    vars.dedup();
    let sources: Sources = vars.iter().map(|&var| [left.position(var), right.position(var)]).collect();
    let defining = |&[l, r]: &[Option<usize>; 2]| {
        let both = l.map(|l| &left.columns[l]).into_iter().chain(r.map(|r| &right.columns[r]));
        both.min_by_key(|column| column.is_given()).cloned()
    };
    (sources.iter().filter_map(defining).collect(), sources)
}

fn product([left, right]: [&Rp; 2], columns: Columns, sources: &Sources, pairs: &[[u32; 2]]) -> Rp {
    let mut parts = Vec::with_capacity(pairs.len() * columns.len());
    let mut weights = Vec::with_capacity(pairs.len());
    for &[g, h] in pairs {
        let ((v, a), (w, b)) = (left.term(g as usize), right.term(h as usize));
        weights.push(v * w);
        parts.extend(sources.iter().zip(&columns).map(|(source, column)| match *source {
            [Some(l), Some(r)] => Part {
                cells: column.axis.meet(a[l].cells, b[r].cells).unwrap_or(a[l].cells),
                law: a[l].law.max(b[r].law),
            },
            [Some(l), None] => a[l],
            [None, r] => b[r.unwrap_or_default()],
        }));
    }
    Rp { columns, parts, weights, conditional: left.conditional && right.conditional }
}

/// Algorithm 1. If there are more than `most` pairs, a count that shows it.
fn overlay(factors: [&Rp; 2], sources: &Sources, most: f64) -> Result<Vec<[u32; 2]>, usize> {
    let shared = sources.iter().filter_map(|&[l, r]| Some((factors[0].columns[l?].axis, [l?, r?]))).collect();
    let mut overlay = Overlay { factors, shared, pairs: Vec::new(), most: most as usize };
    if factors[0].len() * factors[1].len() <= FEW_PAIRS.min(overlay.most) {
        let all =
            (0..factors[0].len() as u32).flat_map(|g| (0..factors[1].len() as u32).map(move |h| [g, h]));
        return Ok(all.filter(|&pair| overlay.meet(pair)).collect());
    }
    overlay.join(0, [&overlay.sorted(0), &overlay.sorted(1)])?;
    Ok(overlay.pairs)
}

impl Overlay<'_> {
    fn cells(&self, side: usize, term: u32, depth: usize) -> Cells {
        self.factors[side].part(term as usize, self.shared[depth].1[side]).cells
    }

    fn meet(&self, [g, h]: [u32; 2]) -> bool {
        (0..self.shared.len())
            .all(|k| self.shared[k].0.meet(self.cells(0, g, k), self.cells(1, h, k)).is_some())
    }

    /// The terms of one factor, in the order of their regions on the shared variables.
    fn sorted(&self, side: usize) -> Vec<u32> {
        let region = |term: u32| (0..self.shared.len()).map(move |depth| self.cells(side, term, depth));
        let mut terms: Vec<u32> = (0..self.factors[side].len() as u32).collect();
        terms.sort_by(|&a, &b| region(a).cmp(region(b)));
        terms
    }

    /// Pairs two lists of terms that meet on the shared variables before `depth`. Terms with equal
    /// cells are tried as one, so the time follows the pairs that meet rather than all pairs.
    fn join(&mut self, depth: usize, terms: [&[u32]; 2]) -> Result<(), usize> {
        let Some(&(axis, _)) = self.shared.get(depth) else {
            let count = self.pairs.len() + terms[0].len() * terms[1].len();
            if count > self.most {
                return Err(count);
            }
            self.pairs.extend(terms[0].iter().flat_map(|&g| terms[1].iter().map(move |&h| [g, h])));
            return Ok(());
        };
        let [left, right] = [0, 1].map(|side| {
            let groups =
                terms[side].chunk_by(|&a, &b| self.cells(side, a, depth) == self.cells(side, b, depth));
            groups.map(|group| (self.cells(side, group[0], depth), group)).collect::<SmallVec<[_; 4]>>()
        });
        let before = |a: Cells, b: Cells| axis.is_wide() && axis.hull(a).end <= axis.hull(b).start;
        let mut right = &right[..];
        for (a, g) in left {
            right = &right[right.iter().take_while(|(b, _)| before(*b, a)).count()..];
            for &(b, h) in right.iter().take_while(|(b, _)| !before(a, *b)) {
                if axis.meet(a, b).is_some() {
                    self.join(depth + 1, [g, h])?;
                }
            }
        }
        Ok(())
    }
}
