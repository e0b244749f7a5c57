//! Enumeration and sampling on 29 fibres under 12 routers.

use crosscut::Control;
use crosscut::engine::InstructionSet;
use crosscut::reliability::PolynomialMethod::{
    Absolute, Adaptive, Auto, Enumerate, Mixed, MixedKruskalKatona, MixedSample, Sweep,
};
use crosscut::reliability::{Accuracy, Polynomial, PolynomialMethod, Structure, Variables};
use rand::RngExt;

use crate::instances::{nsfnet29, study_instance, twelve_routers};
use crate::scalar::Scalar;
use crate::support::networks::random;
use crate::support::{fastest, pool, timed, with_peak_memory};

fn run(structure: &Structure, method: PolynomialMethod, set: InstructionSet, threads: usize) -> (Polynomial, f64) {
    let control = Control::default().with_instruction_set(set);
    pool(threads).install(|| fastest(|| structure.polynomial(method, &Accuracy::default(), &control).unwrap()))
}

pub fn enumeration() {
    let network = twelve_routers();
    let (scalar, structure) = (Scalar::<u32>::new(&network), Structure::new(&network, &[], Variables::Fibres).unwrap());
    let (expected, baseline) = timed(|| {
        let mut counts = [0_u64; 30];
        (0..1_u32 << 29).for_each(|failed| counts[failed.count_ones() as usize] += u64::from(scalar.is_cut(failed)));
        counts
    });
    println!("scalar enumeration of 2^29 states: {baseline:.2} s");
    let best = InstructionSet::default();
    let rows = InstructionSet::available().into_iter().map(|set| (Enumerate, set)).chain([(Sweep, best), (Auto, best)]);
    for (method, set) in rows {
        let ([(found, one), (_, two)], memory) =
            with_peak_memory(|| [1, 2].map(|threads| run(&structure, method, set, threads)));
        assert!(found.cut_vector().zip(expected).all(|(count, expected)| count.value == expected.into()));
        println!(
            "{method:?} on {}: {:.2} ms on one core ({:.0}x scalar), {:.2}x more on two; {} states; process peak {memory:.0} MB",
            set.name(),
            1e3 * one,
            baseline / one,
            one / two,
            found.states_visited
        );
    }
}

pub fn sampling() {
    let network = twelve_routers();
    let (scalar, structure) = (Scalar::<u32>::new(&network), Structure::new(&network, &[], Variables::Fibres).unwrap());
    // The sizes that the absolute estimator samples, drawn by Floyd's algorithm.
    let (mut random, samples) = (random(1), 100_000);
    let mut draw = |size: u32| {
        (29 - size..29).fold(0, |set, top| {
            set | 1 << Some(random.random_range(0..=top)).filter(|pick| set >> pick & 1 == 0).unwrap_or(top)
        })
    };
    let (_, seconds) =
        fastest(|| (6..24).map(|size| (0..samples).filter(|_| scalar.is_cut(draw(size))).count()).sum::<usize>());
    let baseline = 18.0 * f64::from(samples) / seconds;
    println!("scalar sampling: {:.1} million states a second", baseline / 1e6);
    for set in InstructionSet::available() {
        let (found, seconds) = run(&structure, Absolute, set, 1);
        let sampled =
            found.coefficients().iter().filter(|count| !count.is_exact()).count() as f64 * (4e4 * 6000_f64.ln()).ceil();
        println!(
            "sliced sampling on {}: {:.0} million a second ({:.1}x)",
            set.name(),
            sampled / seconds / 1e6,
            sampled / seconds / baseline
        );
    }

    // Table I is a mean over well-routed layers of 6 to 12 routers.
    let (physical, quick) = (nsfnet29(), crosscut::planning::Options { kicks: Some(0), ..Default::default() });
    let routed = |number| {
        crosscut::planning::reroute(&study_instance(&physical, number), Default::default(), &quick, &Control::default())
            .unwrap()
            .network
    };
    let structures: Vec<_> =
        (0..14).map(|number| Structure::new(&routed(number), &[], Variables::Fibres).unwrap()).collect();
    for (method, paper) in
        [(Mixed, "46.9"), (MixedKruskalKatona, "15.5"), (MixedSample, "12.0"), (Absolute, "-"), (Adaptive, "-")]
    {
        let states = |structure: &Structure| {
            structure.polynomial(method, &Accuracy::default(), &Control::default()).unwrap().states_visited as f64 / 1e6
        };
        let ((own, seconds), mean) = (timed(|| states(&structure)), structures.iter().map(states).sum::<f64>() / 14.0);
        println!(
            "{method:?}: {own:.1} million states in {:.0} ms; {mean:.1} over 14 rerouted layers; the paper has {paper}",
            1e3 * seconds
        );
    }
}
