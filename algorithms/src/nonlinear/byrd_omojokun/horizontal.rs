//! The step along the rows, and the basis that it may use: sections 4.2 and 4.3.

use karush_core::backend::{Backend, MatrixClass};
use karush_core::newton::LinearWork;
use karush_core::nonlinear::NonlinearError;
use karush_core::registry::RegistryError;
use karush_core::settings::byrd_omojokun::{BasisChange, ByrdOmojokunSettings, NullSpaceForm};
use sprs::CsMat;

use super::Trial;
use crate::nonlinear::Run;
use crate::nonlinear::parts::composite::{
    Basis, Exit, Interrupt, NullSpace, Product, Projection, Region, Steihaug, Unscaled,
};

/// εₕ₀, as a share of the tolerance.
const NEGLIGIBLE_SHARE: f64 = 1e-5;
/// Heuristic I gives up a basis whose condition number is seen to exceed this.
const WORST_CONDITION: f64 = 1e2;

pub struct Horizontal<'a> {
    settings: &'a ByrdOmojokunSettings,
    iteration: Steihaug,
    /// Without one, the projector is used.
    basis: Option<Basis>,
    /// Whether the basis has yet to see the Jacobian of this point, and whether its columns stay.
    is_outdated: bool,
    keeps_columns: bool,
    /// Whether the last step was accepted and left the radius as it was.
    is_settled: bool,
}

impl<'a> Horizontal<'a> {
    pub fn new(run: &mut Run<'_, 'a>, pattern: &CsMat<f64>) -> Result<Self, NonlinearError> {
        let (settings, mut basis) = (&run.settings().byrd_omojokun, None);
        if settings.null_space == NullSpaceForm::Basis {
            let backend = unsymmetric_backend(run)?;
            run.record_parts("", backend.name());
            basis = Some(Basis::new(
                backend,
                pattern.clone(),
                run.settings().threads,
                &run.allowance(),
            ));
        }
        let mut iteration = Steihaug::new(settings.horizontal_tolerance);
        iteration.negligible = NEGLIGIBLE_SHARE * run.tolerances().allowed(0.0);
        let (is_outdated, keeps_columns, is_settled) = (true, false, false);
        Ok(Self { settings, iteration, basis, is_outdated, keeps_columns, is_settled })
    }

    pub fn take_work(&mut self) -> LinearWork {
        self.basis.as_mut().map(Basis::take_work).unwrap_or_default()
    }

    /// Writes Zu and how it was found into `trial`, and returns its change in the model.
    pub fn step(
        &mut self,
        projection: &mut Projection,
        (gradient, hessian): (&[f64], Product),
        region: Region,
        trial: &mut Trial,
        interrupt: Interrupt,
    ) -> Result<f64, NonlinearError> {
        let mut solve = |iteration: &Steihaug, space: &mut dyn NullSpace| {
            let found = iteration.solve(space, (gradient, hessian), region, interrupt)?;
            trial.horizontal_iterations += found.iterations;
            trial.horizontal = found.step;
            Ok::<_, NonlinearError>((found.model, found.exit))
        };
        let Some(basis) = &mut self.basis else { return Ok(solve(&self.iteration, projection)?.0) };
        if std::mem::take(&mut self.is_outdated) {
            trial.has_new_basis =
                basis.update(projection.jacobian(), self.keeps_columns, interrupt)?;
        }
        if self.settings.unscaled && self.is_settled {
            let mut wary = self.iteration;
            wary.confirmations = 2;
            if let (model, Exit::Inside) = solve(&wary, &mut Unscaled(basis))? {
                trial.is_unscaled = true;
                return Ok(model);
            }
        }
        Ok(solve(&self.iteration, basis)?.0)
    }

    /// Takes in how a step fared, and applies Heuristic I.
    pub fn record(&mut self, is_accepted: bool, is_interior: bool, is_radius_kept: bool) {
        self.is_settled = is_accepted && is_radius_kept;
        self.is_outdated |= is_accepted;
        let is_sound = self.basis.as_ref().is_none_or(|basis| basis.condition() <= WORST_CONDITION);
        self.keeps_columns = match self.settings.new_basis {
            BasisChange::Always => false,
            BasisChange::Never => true,
            _ => is_sound || is_interior,
        };
    }
}

/// The backend that the settings name if it accepts any matrix, or else the first that does.
fn unsymmetric_backend(run: &Run) -> Result<Box<dyn Backend>, RegistryError> {
    let named = run.settings().backend.as_deref().map(|name| run.registry().backend(name));
    let mut backends = named.transpose()?.into_iter().chain(run.registry().backends());
    let found = backends.find(|backend| backend.capabilities().accepts == MatrixClass::General);
    found.map(dyn_clone::clone_box).ok_or(RegistryError::Empty)
}
