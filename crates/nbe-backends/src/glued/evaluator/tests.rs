//! The invariants that the strategies rely on.

use super::heap::Extent;
use super::*;
use nbe_core::Node::{self, Apply, Lambda, Nat, NatRec, Numeral, Suc};
use nbe_core::{Index, Level, Meter, Term};

/// A thunk that takes about `size` calls to find that it is 0.
fn countdown(machine: &mut Machine, size: u32) -> Ref {
    let rest = Node::Var(Index(0));
    let nodes = [NatRec, Nat, Numeral(0), Lambda, Lambda, Apply, Lambda, rest, rest, Numeral(size)];
    let term = Term::from_nodes(nodes).unwrap();
    let at = machine.code.load(&term, None, machine.scope(), &mut Meter::default()).unwrap();
    machine.delay(at, Environment::default())
}

#[test]
fn an_evaluation_that_is_put_down_goes_on_where_it_was() {
    let spent = |turn: u64| {
        let (mut machine, mut meter, mut agenda) =
            (Machine::default(), Meter::default(), Agenda::default());
        let thunk = countdown(&mut machine, 5000);
        let head = loop {
            let deadline = meter.spent().saturating_add(turn);
            if let Some(head) = machine
                .attempt(&mut agenda, deadline, &mut meter, |machine| machine.head(thunk))
                .unwrap()
            {
                break head;
            }
        };
        assert!(machine.heap[head].is_constant(Numeral(0)));
        meter.spent()
    };
    assert!(spent(50) < 2 * spent(u64::MAX));
}

#[test]
fn a_long_evaluation_is_collected_and_older_cells_stay_where_they_are() {
    let mut machine = Machine::default();
    let old = machine.heap.add(Shape::Suc(Ref::ZERO));
    let thunk = countdown(&mut machine, 1_000_000);
    let head = machine.finish(&mut Meter::default(), |machine| machine.head(thunk)).unwrap();
    assert!(machine.heap[head].is_constant(Numeral(0)));
    assert!(machine.heap.cells() < 500_000, "{}", machine.heap.cells());
    assert!(matches!(machine.heap[old], Shape::Suc(zero) if zero == Ref::ZERO));
}

#[test]
fn a_key_is_the_same_both_ways_round_and_its_epoch_ends_with_the_cells() {
    let (mut machine, meter) = (Machine::default(), &mut Meter::default());
    let [left, right] = [0, 1].map(|level| machine.variable(Level(level), None));
    let key = machine.key_of(left, right, meter).unwrap();
    assert!(key.is_some() && key == machine.key_of(right, left, meter).unwrap());
    let epoch = machine.names.epoch;
    machine.abandon(Extent::EMPTY);
    assert_ne!(machine.names.epoch, epoch);
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "stale")]
fn a_cell_that_has_been_released_cannot_be_read() {
    let mut machine = Machine::default();
    let released = machine.heap.constant(Suc);
    machine.abandon(Extent::EMPTY);
    machine.heap.constant(Numeral(7));
    _ = machine.heap[released];
}

#[test]
fn every_local_of_a_long_environment_is_found_through_its_jumps() {
    let mut machine = Machine::default();
    let cells = Vec::from_iter((1..300).map(|value| machine.heap.constant(Numeral(value))));
    let environment =
        cells.iter().fold(Environment::default(), |rest, &cell| machine.heap.extend(rest, cell));
    for (index, &cell) in (0..).zip(cells.iter().rev()) {
        assert_eq!(machine.heap.local(environment, Index(index)), cell);
    }
}
