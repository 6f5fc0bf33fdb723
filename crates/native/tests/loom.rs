//! Checks the runtime's own source for the protocols of wires, owners and hand-over under every interleaving, and
//! every reordering that the C++ memory model allows.

#[path = "../src/worker/crew.rs"]
#[allow(dead_code)]
mod crew;
#[path = "../src/memory/owners.rs"]
mod owners;
#[path = "../src/net/wire.rs"]
mod wire;

mod sync {
    pub(crate) use loom::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
    pub(crate) use loom::sync::{Condvar, Mutex, MutexGuard};

    /// Spinning only delays taking the lock again.
    pub(crate) const SPINS: usize = 0;

    pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
        mutex.lock().unwrap()
    }
}

use std::sync::Arc;

use crew::Crew;
use loom::cell::Cell;
use loom::thread;
use reknit_ir::Word;
use sync::AtomicU64;

/// Memory that is not atomic: loom fails the test if two threads touch it without an order.
struct Ports([Cell<u64>; 2]);

impl Ports {
    fn new() -> Arc<Ports> {
        #[allow(clippy::arc_with_non_send_sync)]
        Arc::new(Ports([Cell::new(0), Cell::new(0)]))
    }

    /// Fills a term's cell, and returns a word that stands for it.
    fn build(&self, term: usize) -> Word {
        self.0[term].set(7);
        Word::int(term as i64)
    }

    fn read(&self, term: Word) -> u64 {
        self.0[term.as_int() as usize].replace(0)
    }
}

fn open_wire() -> Arc<AtomicU64> {
    Arc::new(AtomicU64::new(Word::EMPTY.0))
}

fn bounded(model: impl Fn() + Sync + Send + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(3);
    builder.check(model);
}

#[test]
fn exactly_one_end_gets_the_pair_and_sees_both_terms() {
    loom::model(|| {
        let (wire, ports) = (open_wire(), Ports::new());
        let connect = |term: usize| {
            let (wire, ports) = (wire.clone(), ports.clone());
            thread::spawn(move || {
                let own = ports.build(term);
                let other = wire::peek(&wire).or_else(|| wire::meet(&wire, own, true));
                other.map_or(0, |other| ports.read(own) + ports.read(other))
            })
        };
        let mut seen = [connect(0), connect(1)].map(|end| end.join().unwrap());
        seen.sort_unstable();
        assert_eq!(seen, [0, 14]);
    });
}

#[test]
fn two_joined_wires_make_one_pair() {
    loom::model(|| {
        let (wires, ports) = ([open_wire(), open_wire()], Ports::new());
        let index = |end: Word| end.address() as usize / 8;
        let link = |a: Word, b: Option<Word>| {
            let (wires, ports) = (wires.clone(), ports.clone());
            thread::spawn(move || {
                let (mut a, mut b) = (a, b.unwrap_or_else(|| ports.build(index(a))));
                while a.is_wire() || b.is_wire() {
                    let (end, term) = if b.is_wire() { (b, a) } else { (a, b) };
                    let Some(content) = wire::meet(&wires[index(end)], term, true) else {
                        return 0;
                    };
                    (a, b) = (content, term);
                }
                ports.read(a) + ports.read(b)
            })
        };
        let [first, second] = [0, 8].map(|address| Word::tagged(Word::WIRE, address));
        let ends = [link(first, None), link(second, None), link(first, Some(second))];
        let mut seen = ends.map(|end| end.join().unwrap());
        seen.sort_unstable();
        assert_eq!(seen, [0, 0, 14]);
    });
}

#[test]
fn the_inlet_that_closes_last_finds_the_end_of_the_output() {
    loom::model(|| {
        let hub = Arc::new([AtomicU64::new(Word::int(9).0), AtomicU64::new(Word::int(0).0)]);
        let inlet = |end: i64| {
            let hub = hub.clone();
            thread::spawn(move || {
                let mut ends = vec![wire::exchange(&hub[0], Word::int(end), true)];
                if wire::exchange(&hub[1], Word::int(1), true) != Word::int(0) {
                    ends.push(Word(hub[0].load(std::sync::atomic::Ordering::Relaxed)));
                }
                ends
            })
        };
        let ends = [inlet(1), inlet(2)].map(|inlet| inlet.join().unwrap());
        let mut ends: Vec<i64> = ends.concat().into_iter().map(Word::as_int).collect();
        ends.sort_unstable();
        assert_eq!(ends, [1, 2, 9]);
    });
}

/// Each owner reads the frozen cell and leaves, and the last one writes it, as freeing does.
#[test]
fn exactly_one_owner_frees_a_shared_cell_after_all_have_read_it() {
    loom::model(|| {
        let (others, ports) = (Arc::new(AtomicU64::new(1)), Ports::new());
        ports.build(0);
        let owner = |copies: usize| {
            let (others, ports) = (others.clone(), ports.clone());
            thread::spawn(move || {
                (1..copies).for_each(|_| owners::join(&others, true));
                let leave = |_| {
                    (ports.0[0].get() == 7 && owners::leave(&others, true).is_some())
                        .then(|| ports.read(Word::int(0)))
                };
                (0..copies).filter_map(leave).sum::<u64>()
            })
        };
        assert_eq!([owner(1), owner(2)].map(|owner| owner.join().unwrap()).iter().sum::<u64>(), 7);
        assert!(owners::sole(&others).is_some(), "a free cell must count no owner");
    });
}

/// An owner that is alone rewrites the cell in place. One that is not copies it, and leaves.
#[test]
fn a_cell_is_thawed_only_after_every_other_owner_is_done_with_it() {
    loom::model(|| {
        let (others, ports) = (Arc::new(AtomicU64::new(1)), Ports::new());
        ports.build(0);
        let update = || {
            let (others, ports) = (others.clone(), ports.clone());
            thread::spawn(move || {
                let (is_sole, seen) = (owners::sole(&others).is_some(), ports.0[0].get());
                let takes_cell = is_sole || owners::leave(&others, true).is_some();
                takes_cell.then(|| ports.0[0].set(8));
                (seen, takes_cell)
            })
        };
        let mut ends = [update(), update()].map(|owner| owner.join().unwrap());
        ends.sort_unstable();
        assert_eq!(ends, [(7, false), (7, true)]);
    });
}

/// Work `n` makes work `n - 1` and gives it away. Returns the sum of all work done by this thread and
/// those that it hired.
fn work(crew: &Arc<Crew<u32>>, id: usize, first: u32) -> u32 {
    let (mut done, mut hired, mut next) = (0, Vec::new(), Some(first));
    while let Some(n) = next {
        done += n;
        if let Some(id) = (n > 1).then(|| crew.offer(id, n - 1, n == 2)).flatten() {
            let crew = crew.clone();
            hired.push(thread::spawn(move || crew.join(id).map_or(0, |n| work(&crew, id, n))));
        }
        next = crew.successor(id).or_else(|| crew.rest(id, None));
    }
    done + hired.into_iter().map(|thread| thread.join().unwrap()).sum::<u32>()
}

#[test]
fn all_work_is_done_once_and_every_worker_ends() {
    for threads in [2, 3] {
        bounded(move || assert_eq!(work(&Arc::new(Crew::new(threads)), 0, 3), 6));
    }
}

/// The second worker cannot do its part until it leads.
#[test]
fn a_part_that_was_put_down_is_done_after_those_before_it() {
    bounded(|| {
        let (crew, ports) = (Arc::new(Crew::new(2)), Ports::new());
        let id = crew.offer(0, Word::int(0), false).unwrap();
        let (its_crew, its_ports) = (crew.clone(), ports.clone());
        let helper = thread::spawn(move || {
            let again = its_crew.join(id).and_then(|term| its_crew.rest(id, Some(term)));
            again.map_or(0, |term| (its_ports.read(term), its_crew.rest(id, None)).0)
        });
        ports.build(0);
        let own = crew
            .successor(0)
            .or_else(|| crew.rest(0, None))
            .map_or(0, |term| (ports.read(term), crew.rest(0, None)).0);
        assert_eq!(own + helper.join().unwrap(), 7);
    });
}

#[test]
fn a_recall_brings_back_every_part_with_its_cells() {
    bounded(|| {
        let (crew, ports) = (Arc::new(Crew::new(2)), Ports::new());
        let id = crew.offer(0, ports.build(0), false).unwrap();
        let (its_crew, its_ports) = (crew.clone(), ports.clone());
        let helper = thread::spawn(move || {
            let term = its_crew.join(id).inspect(|&term| assert_eq!(its_ports.read(term), 7));
            term.and_then(|_| its_crew.rest(id, Some(its_ports.build(1))))
        });
        let parts = crew.recall();
        assert!(crew.is_alone(0));
        assert_eq!(parts.into_iter().map(|term| ports.read(term)).sum::<u64>(), 7);
        assert_eq!((crew.rest(0, None), helper.join().unwrap()), (None, None));
    });
}

#[test]
fn a_halt_wakes_a_sleeping_worker() {
    loom::model(|| {
        let crew = Arc::new(Crew::new(2));
        let (id, its_crew) = (crew.offer(0, 1, false).unwrap(), crew.clone());
        let helper = thread::spawn(move || its_crew.join(id).and_then(|_| its_crew.rest(id, None)));
        crew.halt();
        assert_eq!(helper.join().unwrap(), None);
        assert!(crew.is_over());
    });
}
