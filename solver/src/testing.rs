//! Small problems with known answers, for the tests beside each method.

use crate::assembly::{Checkpoint, System};
use crate::lanes::{Engine, Lane, Setting, alone};
use crate::linear::Method;
use crate::mesh::{Layout, Mesh};
use crate::problem::{Layer, Load, Meshing, OnInstability, Parameters, Problem, Program, Region, Support, Value};
use crate::results::Wanted;
use foldhash::HashMap;
use gradbeam_kernel::{Model, POINT_LOADS, Part};
use gradbeam_language::Operator;

/// A beam of the model `gradient` with L = EI = 1 and EA = 1e5, on eight elements. Input 0 is the load factor.
pub struct Beam(Problem);

impl Beam {
    pub fn unsupported() -> Self {
        let model = Model::named("gradient").unwrap().clone();
        let mut program = Program::default();
        let [zero, one] = [0.0, 1.0].map(|value| program.constant(value));
        let mut parameters: HashMap<String, Value> =
            model.source().parameters.iter().map(|parameter| (parameter.name.clone(), zero)).collect();
        parameters.insert("L".into(), one);
        parameters.insert("x".into(), program.x());
        let beam = Self(Problem {
            layers: vec![Layer {
                model,
                from: zero,
                to: one,
                parameters: vec![Parameters(parameters)],
                obstacles: vec![Vec::new()],
                rates: None,
            }],
            initial: None,
            held_numbers: Vec::new(),
            end_weight: None,
            program,
            history: vec![0],
            meshing: Meshing::Elements(8),
            on_instability: OnInstability::Stay,
            supports: Vec::new(),
            loads: Vec::new(),
            regions: vec![Region { from: zero, to: one }],
            data: Vec::new(),
            knots: Vec::new(),
            guards: Vec::new(),
            modes: None,
            twin_on_tape: Default::default(),
        });
        beam.with("EA", 1e5).with("EI", 1.0)
    }

    pub fn cantilever() -> Self {
        Self::unsupported().support(0.0, [Some(0.0), Some(0.0), Some(0.0), None])
    }

    /// A pin and a roller.
    pub fn column() -> Self {
        Self::unsupported().pin(0.0).support(1.0, [None, Some(0.0), None, None])
    }

    pub fn with(mut self, name: &str, value: f64) -> Self {
        let value = self.0.program.constant(value);
        self.0.layers[0].parameters[0].0.insert(name.into(), value);
        self
    }

    pub fn elements(self, count: usize) -> Self {
        Self(Problem { meshing: Meshing::Elements(count), ..self.0 })
    }

    pub fn tolerance(self, tolerance: f64) -> Self {
        Self(Problem { meshing: Meshing::Tolerance(tolerance), ..self.0 })
    }

    /// With a mass of one per length.
    pub fn vibrating(mut self, modes: usize) -> Self {
        let Some(Part::Along(model)) = Part::shipped("vibration") else { panic!("it is along the beam") };
        let mut layer = Layer { model: model.clone(), rates: model.rates(&[]).ok(), ..self.0.layers[0].clone() };
        for key in model.source().keys() {
            layer.parameters[0].0.insert(key.name.clone(), self.0.program.constant(f64::from(key.key() == "mass")));
        }
        self.0.layers.push(layer);
        Self(Problem { modes: Some(modes), ..self.0 })
    }

    pub fn pin(self, x: f64) -> Self {
        self.support(x, [Some(0.0), Some(0.0), None, None])
    }

    pub fn support(mut self, x: f64, held: [Option<f64>; 4]) -> Self {
        let held = held.map(|value| value.map(|value| self.times_inputs(value, &[0])));
        self.0.supports.push(Support {
            x: self.0.program.constant(x),
            held,
            holds_direction: false,
            further: Vec::new(),
        });
        self
    }

    pub fn force(self, x: f64, [fx, fz]: [f64; 2]) -> Self {
        self.load(x, [fx, fz, 0.0], &[0])
    }

    /// A force in proportion to input 1.
    pub fn swept_force(self, x: f64, [fx, fz]: [f64; 2]) -> Self {
        self.load(x, [fx, fz, 0.0], &[0, 1])
    }

    fn load(mut self, x: f64, parts: [f64; 3], inputs: &[usize]) -> Self {
        let parts = parts.map(|part| self.times_inputs(part, inputs));
        let Some(Part::Point(model)) = Part::shipped(POINT_LOADS) else { panic!("point loads are at a point") };
        let [x, zero] = [x, 0.0].map(|value| self.0.program.constant(value));
        let values = model.source.keys().map(|key| key.name.clone()).zip(parts.into_iter().chain([zero]));
        self.0.loads.push(Load::new(x, model.clone(), Parameters(values.collect()), &|value| value == zero));
        self
    }

    fn times_inputs(&mut self, value: f64, inputs: &[usize]) -> Value {
        let program = &mut self.0.program;
        let mut product = program.constant(value);
        for input in inputs {
            let factor = program.input(*input);
            product = program.binary(Operator::Multiply, factor, product);
        }
        product
    }

    pub fn problem(self) -> Problem {
        self.0
    }

    /// The straight beam under this share of its loads, ready to assemble.
    pub fn system(problem: &Problem, load_factor: f64) -> System<'_, f64> {
        let layout = Layout::new(problem, &[0.0], None, 0).unwrap();
        let mesh = Mesh::new(problem, &layout.topology, &problem.code::<f64>());
        let mut system = System::new(problem, mesh.into(), 0.0, 1);
        system.set_case(0, &[0.0], &layout.fractions);
        system.restore(0, &Checkpoint { inputs: vec![load_factor], ..system.checkpoint(0) });
        system.load();
        system.refresh();
        system
    }

    /// Does `work` from the straight, unloaded beam.
    pub fn in_lane(self, work: impl AsyncFn(&mut Lane)) {
        let layout = Layout::new(&self.0, &[0.0], None, 0).unwrap();
        let setting = Setting::new(&self.0, &layout.topology, 1, Engine::OneLane(Method::Frontal), Wanted::ALL);
        alone(&setting, Method::Frontal, async |lane| {
            lane.start(&[0.0], &layout.fractions);
            work(lane).await;
        });
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found:e} is {:.1e} from {expected:e}", found - expected);
}
