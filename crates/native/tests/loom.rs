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
    pub(crate) use loom::sync::atomic::{AtomicBool, AtomicU64};
    pub(crate) use loom::sync::{Condvar, Mutex, MutexGuard};

    /// Spinning only delays taking the lock again.
    pub(crate) const SPINS: usize = 0;

    pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
        mutex.lock().unwrap()
    }
}

use std::sync::Arc;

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

/// The real [`Crew`], [`Schedule`] and [`Board`], over a net whose tasks follow a script.
mod hand_over {
    use std::collections::{BTreeSet, VecDeque};
    use std::convert::Infallible;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::atomic::{AtomicI64, AtomicU64};
    use std::sync::{Arc, Mutex};

    use loom::cell::Cell;
    use loom::thread::{self, JoinHandle};
    use reknit_schedule::{Board, Marks, Net, Next, Occasion, Schedule, Signals, Standing, Tasks, Terms};

    use crate::crew::{Crew, Taker};

    const BEAT: u64 = 1000;
    const BATCH: i64 = 1 << 20;

    /// What a task does.
    #[derive(Clone, Copy, PartialEq)]
    enum Act {
        Work,
        /// Works for a quantum, and leaves its rest as a task.
        Long,
        /// Turns out, after its first step, to need all earlier work.
        Wait,
        /// Works until sharing is open.
        Share,
        /// Takes so long that sharing closes.
        Stall,
        /// Takes so much memory that a tour starts, and leaves its rest as a task.
        Grow,
        Halt,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    enum Event {
        /// The task at this place in the script has ended ahead of the order, on this worker.
        Ahead(usize, usize),
        InOrder(usize, usize),
        /// This worker has taken a part of so many tasks, and not for the first time.
        TookAgain(usize, usize),
        /// This worker has had company, and has been told that it is alone.
        Alone(usize),
    }

    #[derive(Default)]
    struct Task {
        marks: Marks,
        place: usize,
        has_stepped: bool,
        is_rest: bool,
    }

    impl AsMut<Marks> for Task {
        fn as_mut(&mut self) -> &mut Marks {
            &mut self.marks
        }
    }

    #[derive(Default)]
    struct Queue(VecDeque<Task>);

    impl Tasks for Queue {
        type Task = Task;
        type Full = Infallible;

        fn another(&self) -> Queue {
            Queue::default()
        }
        fn count(&self) -> usize {
            self.0.len()
        }
        fn at(&mut self, position: usize) -> &mut Task {
            &mut self.0[position]
        }
        fn pop_front(&mut self) -> Option<Task> {
            self.0.pop_front()
        }
        fn pop_back(&mut self) -> Option<Task> {
            self.0.pop_back()
        }
        fn push_back(&mut self, task: Task) -> Result<(), Infallible> {
            self.0.push_back(task);
            Ok(())
        }
        fn prepend(&mut self, earlier: &mut Queue) -> Result<(), Infallible> {
            earlier.0.drain(..).rev().for_each(|task| self.0.push_front(task));
            Ok(())
        }
        fn split_off(&mut self, start: usize) -> Result<Queue, Infallible> {
            Ok(Queue(self.0.split_off(start)))
        }
    }

    /// loom does not see the plain atomics here, so they order nothing.
    struct World {
        script: &'static [Act],
        terms: Terms,
        crew: Crew<Queue>,
        /// For each task, how often it has ended. Whoever has the task writes it.
        cells: Vec<Cell<u32>>,
        /// Stands for the wires and counts that all can reach. To use them without atomic steps is to write it.
        common: Cell<()>,
        /// See [`Worker::allow_switch`].
        switches: loom::sync::atomic::AtomicU64,
        time: AtomicU64,
        work: AtomicU64,
        live: AtomicI64,
        events: Arc<Mutex<BTreeSet<Event>>>,
    }

    struct Worker {
        world: Arc<World>,
        id: usize,
        has_company: bool,
        hired: Vec<JoinHandle<()>>,
    }

    impl Net for Worker {
        type Task = Task;
        type Tasks = Queue;
        type Stop = Infallible;

        fn standing(&mut self, task: &mut Task, occasion: Occasion) -> Standing {
            self.touch(task, 0);
            let waits = self.world.script[task.place] == Act::Wait && task.has_stepped;
            if waits && occasion != Occasion::InOrder { Standing::Blocked } else { Standing::Ready }
        }
        fn kind(&self, task: &Task) -> u64 {
            task.place as u64
        }
        fn only_produces(&self, _: &Task) -> bool {
            false
        }
        fn demanded(&mut self, _: &mut Queue) -> Option<usize> {
            None
        }
        fn now(&self) -> u64 {
            self.world.time.load(Relaxed)
        }
        fn work(&self) -> u64 {
            0
        }
        fn live(&self) -> i64 {
            self.world.live.load(Relaxed)
        }
        fn step(&mut self, task: Task, made: &mut Queue) -> Result<(), Infallible> {
            self.touch(&task, 0);
            made.push_back(task)
        }
        fn set_company(&mut self, has_company: bool) {
            if std::mem::replace(&mut self.has_company, has_company) && !has_company {
                self.note(Event::Alone(self.id));
            }
        }
        fn signals(&self) -> &Signals {
            &self.world.crew.signals
        }
        fn with_board<T>(&mut self, change: impl FnOnce(&mut Board<Queue>) -> T) -> T {
            self.allow_switch();
            let (result, taker) = self.world.crew.with_board(change);
            if let Taker::New(id) = taker {
                let worker = Worker { world: self.world.clone(), id, has_company: true, hired: Vec::new() };
                self.hired.push(thread::spawn(move || {
                    if let Some(part) = worker.world.crew.take(id) {
                        worker.drive(part);
                    }
                }));
            }
            result
        }
    }

    impl Worker {
        /// loom does not see the [`Signals`] either. This lets it put a change of them before a reading, or after.
        fn allow_switch(&self) {
            self.world.switches.fetch_add(1, Relaxed);
        }

        fn note(&self, event: Event) {
            self.world.events.lock().unwrap().insert(event);
        }

        fn touch(&self, task: &Task, ends: u32) {
            let (cell, common) = (&self.world.cells[task.place], &self.world.common);
            cell.set(cell.get() + ends);
            if self.has_company { common.get() } else { common.set(()) }
        }

        fn quantum(&mut self, schedule: &mut Schedule<Queue>) -> bool {
            self.world.time.fetch_add(BEAT, Relaxed);
            let work = self.world.work.fetch_add(1, Relaxed) + 1;
            self.allow_switch();
            schedule.checkpoint(self, work, 0)
        }

        fn run(&mut self, schedule: &mut Schedule<Queue>, task: Task, is_ahead: bool) {
            let (world, place) = (self.world.clone(), task.place);
            let act = if task.is_rest { Act::Work } else { world.script[place] };
            if !is_ahead {
                assert!(world.cells[..place].iter().all(|cell| cell.get() == 1), "earlier work is pending");
            }
            match act {
                Act::Share => {
                    assert!((0..100).any(|_| self.quantum(schedule) || self.signals().active() > 1));
                }
                Act::Stall => _ = world.time.fetch_add(BEAT << 20, Relaxed),
                Act::Grow => _ = world.live.fetch_add(2 * BATCH, Relaxed),
                Act::Halt => world.crew.halt(),
                Act::Work | Act::Long | Act::Wait => {}
            }
            if matches!(act, Act::Long | Act::Stall | Act::Grow) {
                self.quantum(schedule);
            }
            if matches!(act, Act::Long | Act::Grow) || (act == Act::Wait && is_ahead) {
                self.touch(&task, 0);
                let rest = Task { place, has_stepped: true, is_rest: act != Act::Wait, ..Task::default() };
                let Ok(()) = schedule.adopt(&mut Queue([rest].into()));
            } else {
                self.touch(&task, 1);
                self.note(if is_ahead {
                    Event::Ahead(place, self.id)
                } else {
                    Event::InOrder(place, self.id)
                });
            }
        }

        /// Works until the reduction is over, and waits for those that it has hired.
        fn drive(mut self, part: Queue) {
            let mut schedule = Schedule::new(self.id, self.world.terms, part);
            loop {
                self.allow_switch();
                let Ok(next) = schedule.next(&mut self);
                match next {
                    Next::Run { task, is_ahead } => self.run(&mut schedule, task, is_ahead),
                    Next::Park(_) => panic!("no task needs later work"),
                    Next::Idle => {
                        let Some(part) = self.world.crew.take(self.id) else { break };
                        self.note(Event::TookAgain(self.id, part.count()));
                        self.set_company(true);
                        schedule.begin(part, 0);
                    }
                }
            }
            self.hired.into_iter().for_each(|thread| thread.join().unwrap());
        }
    }

    /// Checks that all workers end and that each task runs once, in order where it is said to. Each of the `expected`
    /// events must happen in some interleaving, or else the script no longer tests what it is meant to.
    fn check(workers: usize, preemptions: usize, script: &'static [Act], expected: &[Event]) {
        let (mut builder, seen) = (loom::model::Builder::new(), Arc::new(Mutex::new(BTreeSet::new())));
        let (terms, events) = (
            Terms { workers, beat: BEAT, advance: 2 * BEAT as i64, batch: BATCH, ..Terms::USUAL },
            seen.clone(),
        );
        builder.preemption_bound = Some(preemptions);
        builder.check(move || {
            #[allow(clippy::arc_with_non_send_sync)]
            let world = Arc::new(World {
                script,
                terms,
                crew: Crew::new(workers, Board::new(&terms, 1 << 40)),
                cells: script.iter().map(|_| Cell::new(0)).collect(),
                common: Cell::new(()),
                switches: Default::default(),
                time: AtomicU64::new(0),
                work: AtomicU64::new(0),
                live: AtomicI64::new(0),
                events: events.clone(),
            });
            let tasks = (0..script.len()).map(|place| Task { place, ..Task::default() }).collect();
            Worker { world: world.clone(), id: 0, has_company: false, hired: Vec::new() }.drive(Queue(tasks));
            assert!(world.crew.is_over());
            let least = u32::from(!script.contains(&Act::Halt));
            assert!(world.cells.iter().all(|cell| (least..=1).contains(&cell.get())), "a task is lost");
        });
        let seen = seen.lock().unwrap();
        assert!(expected.iter().all(|event| seen.contains(event)), "only {seen:?}");
    }

    use Act::{Grow, Halt, Long, Share, Stall, Wait, Work};
    use Event::{Ahead, Alone, InOrder, TookAgain};

    #[test]
    fn an_offer_is_taken_by_another_worker_or_taken_back() {
        check(2, 3, &[Share, Work, Work], &[Ahead(2, 1), InOrder(2, 1), InOrder(2, 0)]);
    }

    #[test]
    fn three_workers_do_each_task_once() {
        check(3, 2, &[Share, Long, Work, Work], &[Ahead(3, 1), Ahead(2, 2), InOrder(3, 2)]);
    }

    #[test]
    fn a_part_that_was_put_down_is_done_after_those_before_it() {
        check(2, 3, &[Share, Work, Wait], &[InOrder(2, 0), InOrder(2, 1), TookAgain(1, 1)]);
    }

    #[test]
    fn a_worker_is_alone_only_when_no_other_can_touch_a_cell() {
        check(2, 3, &[Share, Long, Long, Long], &[Alone(0), Alone(1), Ahead(3, 1)]);
    }

    #[test]
    fn closing_stops_the_others_and_reopening_starts_them() {
        check(2, 4, &[Share, Stall, Share, Work, Long], &[Alone(0), TookAgain(1, 1), Ahead(4, 1)]);
    }

    /// If the last part ends before its worker knows that it leads, an empty part is left, whose taker ends the tour.
    #[test]
    fn the_lead_passes_on_with_the_tasks_that_a_tour_has_passed() {
        check(2, 3, &[Share, Grow, Work], &[InOrder(1, 0), InOrder(1, 1), TookAgain(1, 0)]);
    }

    #[test]
    fn a_halt_wakes_a_sleeping_worker() {
        check(2, 3, &[Share, Halt, Work], &[Ahead(2, 1)]);
    }
}
