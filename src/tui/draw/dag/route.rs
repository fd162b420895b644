//! Routes the wires between two layers.
//!
//! A wire comes down to a horizontal bar, runs along it and goes down again. Bars on one track do not
//! overlap, and a wire that comes down a column turns above the wire that goes on down that column, so no
//! two wires ever share a stretch or a corner.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

type Columns = SmallVec<[i32; 2]>;

/// One wire's part in a channel.
#[derive(Clone, Debug, Default)]
pub struct Net {
    /// Two only for an edge within a layer, which has no bottoms.
    pub tops: Columns,
    pub bottoms: Columns,
}

/// The way from a net's top to its bottoms.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    /// Of the bar that the bottoms hang from.
    pub track: i32,
    /// The track and column by which it goes round, where wires would each have to turn above the next.
    pub detour: Option<(i32, i32)>,
}

struct Bar {
    net: Net,
    left: i32,
    right: i32,
    /// The bars that must be on later tracks.
    over: SmallVec<[usize; 2]>,
}

impl Bar {
    fn new(net: Net) -> Self {
        let columns = || net.tops.iter().chain(&net.bottoms).copied();
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        Bar { net, left, right, over: SmallVec::new() }
    }

    /// The crossings between two bars' wires if this one is the higher.
    fn crossings_over(&self, lower: &Bar) -> usize {
        let within = |bar: &Bar, xs: &[i32]| xs.iter().filter(|x| (bar.left..=bar.right).contains(x)).count();
        within(lower, &self.net.bottoms) + within(self, &lower.net.tops)
    }
}

/// A route for each net, and the number of tracks.
pub fn route(nets: &[Net]) -> (Vec<Route>, i32) {
    let mut nets = nets.to_vec();
    let count = nets.len();
    let detours = break_cycles(&mut nets);
    let owner = owners(&nets);
    let mut bars: Vec<Bar> = nets.into_iter().map(Bar::new).collect();
    for (index, bar) in bars.iter_mut().enumerate() {
        bar.over.extend(bar.net.tops.iter().filter_map(|x| owner.get(x).copied()).filter(|&b| b != index));
    }
    let mut routes = vec![Route { track: 0, detour: None }; count];
    // A detour's column is a bottom of its first bar and the top of its second: the reverse of the rule.
    for (first, &(net, _)) in (count..).zip(&detours) {
        bars[net].over.clear();
        bars[first].over.push(net);
    }
    avoid_crossings(&mut bars);
    let tracks = assign_tracks(&bars);
    routes.iter_mut().zip(&tracks).for_each(|(route, &track)| route.track = track);
    for (first, (net, x)) in (count..).zip(detours) {
        routes[net].detour = Some((tracks[first], x));
    }
    (routes, tracks.into_iter().max().unwrap_or(0) + 1)
}

/// The net that goes down each column.
fn owners(nets: &[Net]) -> FxHashMap<i32, usize> {
    nets.iter().enumerate().flat_map(|(i, net)| net.bottoms.iter().map(move |&x| (x, i))).collect()
}

/// Splits one net of each cycle at a free column. Its upper half is appended.
fn break_cycles(nets: &mut Vec<Net>) -> Vec<(usize, i32)> {
    let owner = owners(nets);
    let mut taken: FxHashSet<i32> =
        nets.iter().flat_map(|n| n.tops.iter().chain(&n.bottoms)).copied().collect();
    let (mut reached_from, mut detours) = (vec![None; nets.len()], Vec::new());
    for start in 0..nets.len() {
        let mut at = Some(start);
        while let Some(net) = at.filter(|&net| reached_from[net].is_none()) {
            reached_from[net] = Some(start);
            at = owner.get(&nets[net].tops[0]).copied().filter(|&next| next != net);
        }
        if let Some(net) = at.filter(|&net| reached_from[net] == Some(start)) {
            let middle = (nets[net].tops[0] + nets[net].bottoms[0]) / 2;
            let mut nearby = (0..).flat_map(|step| [middle + step, middle - step]);
            let free = nearby.find(|&x| x >= 0 && taken.insert(x)).unwrap_or(middle);
            let tops = std::mem::replace(&mut nets[net].tops, smallvec![free]);
            nets.push(Net { tops, bottoms: smallvec![free] });
            detours.push((net, free));
        }
    }
    detours
}

/// In a small channel, also fixes the order of the pairs where it matters most, short of making a cycle.
fn avoid_crossings(bars: &mut [Bar]) {
    let bent: Vec<usize> = (0..bars.len()).filter(|&bar| bars[bar].left < bars[bar].right).collect();
    if bent.len() > 48 {
        return;
    }
    let mut wishes = Vec::new();
    for (&a, &b) in bent.iter().flat_map(|a| bent.iter().map(move |b| (a, b))) {
        let gain = bars[b].crossings_over(&bars[a]).saturating_sub(bars[a].crossings_over(&bars[b]));
        wishes.extend((gain > 0).then_some((gain, a, b)));
    }
    wishes.sort_unstable();
    for (_, upper, lower) in wishes.into_iter().rev() {
        let (mut stack, mut below) = (vec![lower], vec![false; bars.len()]);
        while let Some(bar) = stack.pop() {
            if !std::mem::replace(&mut below[bar], true) {
                stack.extend(&bars[bar].over);
            }
        }
        if !below[upper] {
            bars[upper].over.push(lower);
        }
    }
}

/// The constrained left-edge algorithm. A straight wire needs no track.
fn assign_tracks(bars: &[Bar]) -> Vec<i32> {
    let mut waiting = vec![0; bars.len()];
    bars.iter().flat_map(|bar| &bar.over).for_each(|&lower| waiting[lower] += 1);
    let mut left: Vec<usize> = (0..bars.len()).filter(|&bar| bars[bar].left < bars[bar].right).collect();
    left.sort_by_key(|&bar| bars[bar].left);
    let mut tracks = vec![0; bars.len()];
    for track in 0..left.len() as i32 {
        let mut end = i32::MIN;
        let fits = |&mut bar: &mut usize| {
            let fits = waiting[bar] == 0 && bars[bar].left > end;
            end = if fits { bars[bar].right } else { end };
            fits
        };
        for bar in left.extract_if(.., fits).collect::<Vec<_>>() {
            tracks[bar] = track;
            bars[bar].over.iter().for_each(|&lower| waiting[lower] -= 1);
        }
    }
    tracks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_wires_that_trade_columns_one_goes_round_the_other() {
        let net = |top, bottom| Net { tops: smallvec![top], bottoms: smallvec![bottom] };
        let (routes, tracks) = route(&[net(0, 1), net(1, 0)]);
        assert_eq!((routes[0].detour, routes[1].track, routes[0].track, tracks), (Some((0, 2)), 1, 2, 3));
    }
}
