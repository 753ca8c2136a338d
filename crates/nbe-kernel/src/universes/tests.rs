use super::*;
use crate::export::Name;
use quickcheck::{Arbitrary, Gen};

fn meaning(levels: &Levels, level: LevelId, values: [u32; 3]) -> u32 {
    let of = |level| meaning(levels, level, values);
    match levels.get(level) {
        Level::Zero => 0,
        Level::Successor(level) => of(level) + 1,
        Level::ImpredicativeMax(_, right) if of(right) == 0 => 0,
        Level::Max(left, right) | Level::ImpredicativeMax(left, right) => of(left).max(of(right)),
        Level::Parameter(name) => values[name.index()],
    }
}

fn random_level(levels: &mut Levels, depth: u32, random: &mut Gen) -> LevelId {
    let choice = u32::arbitrary(random) % if depth == 0 { 4 } else { 12 };
    let mut part = || random_level(levels, depth - 1, random);
    let level = match choice {
        0..3 => Level::Parameter(Name(choice)),
        3 => Level::Zero,
        4 => Level::Successor(part()),
        5..8 => Level::Max(part(), part()),
        _ => Level::ImpredicativeMax(part(), part()),
    };
    levels.add(level)
}

#[test]
fn universes_compare_as_their_levels_do_for_all_values_of_the_parameters() {
    let (mut levels, random) = (Levels::default(), &mut Gen::from_size_and_seed(1000, 1));
    let parameters = levels.add_parameters([Name(0), Name(1), Name(2)].into());
    let sample = Vec::from_iter((0..300).map(|_| random_level(&mut levels, 4, random)));
    // No offset is above 4, so 9 stands for any large value.
    let points =
        (0..27).map(|point| [point % 3, point / 3 % 3, point / 9].map(|digit| [0, 1, 9][digit]));
    for mut universes in [Universes::new(&levels), Universes::as_written(&levels, parameters)] {
        let meter = &mut Meter::default();
        let list = universes.parameters(3);
        let instance = universes.instance(parameters, list);
        let sample = Vec::from_iter(sample.iter().map(|&level| {
            let table =
                Vec::from_iter(points.clone().map(|values| meaning(&levels, level, values)));
            (universes.evaluate(level, instance, meter).unwrap(), table)
        }));
        for (left, ours) in &sample {
            assert_eq!(universes.is_never_zero(*left), !ours.contains(&0));
            assert_eq!(universes.is_zero(*left), ours.iter().all(|&value| value == 0));
            for (right, theirs) in &sample {
                assert_eq!(universes.are_equal(*left, *right, meter), Ok(ours == theirs));
                let is_at_most = ours.iter().zip(theirs).all(|(x, y)| x <= y);
                assert_eq!(universes.is_at_most(*left, *right, meter), Ok(is_at_most));
            }
        }
    }
}

#[test]
fn a_tower_of_imax_takes_steps_in_proportion_to_its_size_squared() {
    let steps = |height: u32| {
        let mut levels = Levels::default();
        let parameters = levels.add_parameters((0..=2 * height).map(Name).collect());
        let [tower, mirrored] = [false, true].map(|is_mirrored| {
            let bottom = levels.add(Level::Parameter(Name(0)));
            (0..height).fold(bottom, |tower, floor| {
                let [odd, even] =
                    [1, 2].map(|more| levels.add(Level::Parameter(Name(2 * floor + more))));
                let guard = if is_mirrored { Level::Max(even, odd) } else { Level::Max(odd, even) };
                let guard = levels.add(guard);
                levels.add(Level::ImpredicativeMax(tower, guard))
            })
        });
        let (mut universes, meter) = (Universes::new(&levels), &mut Meter::default());
        let list = universes.parameters(2 * height as usize + 1);
        let instance = universes.instance(parameters, list);
        let [tower, mirrored] =
            [tower, mirrored].map(|level| universes.evaluate(level, instance, meter).unwrap());
        let above = universes.successor(mirrored, meter).unwrap();
        assert_eq!(universes.are_equal(tower, mirrored, meter), Ok(true));
        assert_eq!(universes.are_equal(tower, above, meter), Ok(false));
        meter.spent()
    };
    assert!(steps(200) <= 4 * steps(100));
}
