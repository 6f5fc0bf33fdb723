//! Checks the runtime's own source for the wire and hand-over protocols under every interleaving, and
//! every reordering that the C++ memory model allows.

#[path = "../src/worker/crew.rs"]
#[allow(dead_code)]
mod crew;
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

/// Machine code also has a form that only fills an open wire, and links later if it was not open.
#[test]
fn filling_first_makes_one_pair_too() {
    use std::sync::atomic::Ordering::SeqCst;
    loom::model(|| {
        let (wire, ports) = (open_wire(), Ports::new());
        let connect = |term: usize| {
            let (wire, ports) = (wire.clone(), ports.clone());
            thread::spawn(move || {
                let own = ports.build(term);
                let is_filled =
                    term == 0 && wire.compare_exchange(Word::EMPTY.0, own.0, SeqCst, SeqCst).is_ok();
                let other = (!is_filled).then(|| wire::meet(&wire, own, true)).flatten();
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
        let link = |a: Word, b: Option<Word>| {
            let (wires, ports) = (wires.clone(), ports.clone());
            thread::spawn(move || {
                let (mut a, mut b) = (a, b.unwrap_or_else(|| ports.build(a.address() as usize)));
                while a.is_wire() || b.is_wire() {
                    let (end, term) = if b.is_wire() { (b, a) } else { (a, b) };
                    let Some(content) = wire::meet(&wires[end.address() as usize], term, true) else {
                        return 0;
                    };
                    (a, b) = (content, term);
                }
                ports.read(a) + ports.read(b)
            })
        };
        let [first, second] = [0, 1].map(|index| Word::tagged(Word::WIRE, index));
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

/// Work `n` makes work `n - 1` and gives it away. Returns the sum of all work done by this thread and
/// those that it hired.
fn work(crew: &Arc<Crew<u32>>, first: u32) -> u32 {
    let (mut done, mut hired, mut next) = (0, Vec::new(), Some(first));
    while let Some(n) = next {
        done += n;
        if n > 1 && crew.offer(n - 1) {
            let crew = crew.clone();
            hired.push(thread::spawn(move || crew.join().map_or(0, |n| work(&crew, n))));
        }
        next = crew.next();
    }
    done + hired.into_iter().map(|thread| thread.join().unwrap()).sum::<u32>()
}

#[test]
fn all_work_is_done_once_and_every_worker_ends() {
    for threads in [2, 3] {
        bounded(move || assert_eq!(work(&Arc::new(Crew::new(threads)), 3), 6));
    }
}

#[test]
fn postponed_work_is_done_before_the_end() {
    bounded(|| {
        let crew = Arc::new(Crew::new(2));
        crew.postpone(1);
        assert_eq!(work(&crew, 3), 7);
    });
}

#[test]
fn handed_over_work_brings_its_cells() {
    loom::model(|| {
        let (crew, ports) = (Arc::new(Crew::new(2)), Ports::new());
        let drain = |crew: &Crew<Word>, ports: &Ports, first: Option<Word>| -> u64 {
            std::iter::successors(first, |_| crew.next()).map(|term| ports.read(term)).sum()
        };
        assert!(crew.offer(ports.build(0)));
        let (its_crew, its_ports) = (crew.clone(), ports.clone());
        let helper = thread::spawn(move || drain(&its_crew, &its_ports, its_crew.join()));
        crew.offer(ports.build(1));
        assert_eq!(drain(&crew, &ports, crew.next()) + helper.join().unwrap(), 14);
    });
}

#[test]
fn a_halt_wakes_a_sleeping_worker() {
    loom::model(|| {
        let crew = Arc::new(Crew::new(2));
        assert!(crew.offer(1));
        let its_crew = crew.clone();
        let helper = thread::spawn(move || its_crew.join().and_then(|_| its_crew.next()));
        crew.halt();
        assert_eq!(helper.join().unwrap(), None);
        assert!(crew.is_over());
    });
}
