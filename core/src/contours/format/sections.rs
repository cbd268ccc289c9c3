//! The sections of the coded stream, each for both directions. `None` is a value out of range.

use alloc::{vec, vec::Vec};

use super::coder::{Bit, BitCoder, Integer};
use crate::contours::border::Script;
use crate::contours::layout::{BaseLayout, RUNGS};
use crate::contours::mesh::EdgeKind;
use crate::contours::point::{Point, add_scaled};
use crate::contours::set::{ContourSet, MAX_FINENESS};

/// A reader's script has the right number of sizes, and gets its apexes here.
pub(super) fn connectivity(coder: &mut impl BitCoder, script: &mut Script) {
    let mut larger = [[Bit::default(); 2]; 9];
    let mut apex_models = Integer::table(9, 9);
    // The signs of the last two apexes, as digits in base 3: 0 for negative, 1 for zero and 2 for
    // positive. After a zero and then a positive apex, it is 3 · 1 + 2 = 5.
    let mut history = 0;
    let mut count = 0;
    for size in &mut script.sizes {
        let [over_three, over_four] = &mut larger[history];
        let extra = coder.bit(over_three, *size > 3).then(|| coder.bit(over_four, *size > 4));
        *size = extra.map_or(3, |is_five| 4 + u8::from(is_five));
        for index in 0..usize::from(*size) - 2 {
            script.apexes.resize(script.apexes.len().max(count + 1), 0);
            let model = &mut apex_models[3 * (usize::from(*size) - 3) + index][history];
            script.apexes[count] = coder.integer(model, script.apexes[count]);
            history = history % 3 * 3 + (script.apexes[count].signum() + 1) as usize;
            count += 1;
        }
    }
}

/// Each polygon's band, as a step from the band in which its first vertex was seen last.
pub(super) fn bands(
    coder: &mut impl BitCoder,
    script: &Script,
    mut rings: &[u32],
    bands: &mut [u16],
    highest: usize,
) -> Option<()> {
    let mut models = vec![Integer::default(); 36];
    // The band in which each vertex was seen last, and the one before that if there was another.
    let mut seen: Vec<Option<[u16; 2]>> = vec![None; *rings.iter().max()? as usize + 1];
    for (&size, band) in script.sizes.iter().zip(bands) {
        let ring = rings.split_off(..usize::from(size))?;
        let latest = |vertex: u32| seen[vertex as usize].map(|[latest, _]| latest);
        let guess = latest(ring[1]).or(latest(ring[0])).unwrap_or(0);
        let trend = |band: u16| (band.cmp(&guess) as i8 + 1) as usize;
        let nearby = || ring.iter().filter_map(|&vertex| seen[vertex as usize]).flatten();
        // Two trends of 3 values each and two flags pick one of the 3 · 3 · 2 · 2 = 36 models.
        let context = 12 * trend(latest(ring[0]).unwrap_or(guess))
            + 4 * trend(latest(ring[ring.len() - 1]).unwrap_or(guess))
            + 2 * usize::from(nearby().any(|band| band > guess))
            + usize::from(nearby().any(|band| band < guess));
        let step = coder.integer(&mut models[context], i64::from(*band) - i64::from(guess));
        *band =
            u16::try_from(i64::from(guess) + step).ok().filter(|&b| usize::from(b) <= highest)?;
        for &vertex in ring {
            let [latest, other] = seen[vertex as usize].unwrap_or([*band; 2]);
            seen[vertex as usize] = Some([*band, if latest == *band { other } else { latest }]);
        }
    }
    Some(())
}

/// The rung of each vertex of the first refinement that is on no base contour.
pub(super) fn rungs(
    coder: &mut impl BitCoder,
    layout: &BaseLayout,
    rungs: &mut [u8],
) -> Option<()> {
    let mut models = [Integer::default(); 2];
    let mut previous = [RUNGS / 2; 2];
    for (vertex, is_bridge) in layout.bridges().into_iter().enumerate() {
        if !layout.is_on_contour(vertex) {
            let kind = usize::from(is_bridge);
            let guess = i64::from(previous[kind]);
            let rung = guess + coder.integer(&mut models[kind], i64::from(rungs[vertex]) - guess);
            rungs[vertex] = u8::try_from(rung).ok().filter(|rung| (1..RUNGS).contains(rung))?;
            previous[kind] = rungs[vertex];
        }
    }
    Some(())
}

pub(super) fn fineness(coder: &mut impl BitCoder, fineness: &mut [u8]) -> Option<()> {
    let mut model = Integer::default();
    for halvings in fineness {
        let coded = coder.integer(&mut model, i64::from(*halvings));
        *halvings = u8::try_from(coded).ok().filter(|&halvings| halvings <= MAX_FINENESS)?;
    }
    Some(())
}

/// The base vertices along each chain, then the others, each as its offset from a prediction.
pub(super) fn base_vertices(
    coder: &mut impl BitCoder,
    set: &ContourSet,
    quanta: &mut [[i64; 2]],
) -> Option<()> {
    /// Far outside any domain, and small enough that no sum overflows.
    const LIMIT: i64 = 1 << 48;
    let layout = &set.layout;
    let others = (0..layout.mesh.vertices as u32).filter(|&v| !layout.is_on_contour(v as usize));
    let others: Vec<u32> = others.collect();
    let runs = layout.chains.iter().map(|chain| &chain.crossings).chain([&others]);

    let mut models = [Integer::default(); 3];
    let mut last: Point = [0.0; 2];
    for (run, fineness) in runs.zip(set.fineness.iter().chain(&[0])) {
        let step = set.header.step(set.subdivisions() + fineness);
        let mut stride = [0.0; 2];
        for (index, &vertex) in run.iter().enumerate() {
            let (vertex, guess) = (vertex as usize, add_scaled(last, 0.5, stride));
            for axis in (0..2).filter(|&axis| layout.pins(vertex)[axis].is_none()) {
                let guess = (libm::round(guess[axis] / step) as i64).clamp(-LIMIT, LIMIT);
                let quantum = &mut quanta[vertex][axis];
                *quantum = guess + coder.integer(&mut models[index.min(2)], *quantum - guess);
                (quantum.abs() <= LIMIT).then_some(())?;
            }
            let point = set.pinned(vertex, quanta[vertex].map(|quantum| quantum as f64 * step));
            if index > 0 {
                stride = add_scaled(point, -1.0, last);
            }
            last = point;
        }
    }
    Some(())
}

/// The wavelet coefficients, coarse to fine. The size of those nearby picks the model.
pub(super) fn details(coder: &mut impl BitCoder, set: &ContourSet, quanta: &mut [[i64; 2]]) {
    const CLASSES: usize = 16;
    let size = |[x, y]: [i64; 2]| x.unsigned_abs() + y.unsigned_abs();
    let mut code = |models: &mut [Integer], nearby: u64, [x, y]: [i64; 2]| {
        // A sum's class is its width in bits, so 0 has class 0, and 4 to 7 share class 3.
        let class = |sum: u64| ((u64::BITS - sum.leading_zeros()) as usize).min(CLASSES - 1);
        let x = coder.integer(&mut models[class(nearby)], x);
        [x, coder.integer(&mut models[class(nearby / 2 + 4 * x.unsigned_abs())], y)]
    };
    let mut models = Integer::table(3, CLASSES);
    for mesh in &set.levels[..usize::from(set.subdivisions())] {
        let [_, on_edges, on_faces] = mesh.split(quanta);
        // For each old vertex, the size of the last coefficient on one of its edges.
        let mut latest = vec![0; mesh.vertices];
        let mut previous = [0; 2];
        for ((quanta, ends), &kind) in on_edges.iter_mut().zip(&mesh.edges).zip(&mesh.kinds) {
            let [from, to] = ends.map(|end| end as usize);
            let kind = usize::from(kind == EdgeKind::Contour);
            *quanta =
                code(&mut models[kind], 2 * previous[kind] + latest[from] + latest[to], *quanta);
            [previous[kind], latest[from], latest[to]] = [size(*quanta); 3];
        }
        for (quanta, face) in on_faces.iter_mut().zip(mesh.faces()) {
            let nearby = face.iter().map(|corner| size(on_edges[corner.edge as usize])).sum();
            *quanta = code(&mut models[2], nearby, *quanta);
        }
    }
}
