//! The shader and the problem's own buffers, which are uploaded once.

use super::device::{Device, failure};
use super::layout::Layout;
use super::terms::Terms;
use crate::costs::Costs;
use crate::error::Result;
use crate::evaluate::Adapter;
use crate::model::Objective;
use crate::problem::Problem;
use wgpu::BufferUsages;

const SHADER: &str = concat!(
    include_str!("../../../shaders/score.wgsl"),
    include_str!("../../../shaders/split.wgsl"),
    include_str!("../../../shaders/constrained.wgsl"),
    include_str!("../../../shaders/rich.wgsl")
);

/// The shader's `Shape`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
struct Shape {
    cities: u32,
    salesmen: u32,
    pitch: u32,
    nodes: u32,
    first_row: u32,
    rows: u32,
    nudge: u32,
    bias: u32,
    shift: u32,
    cubic: u32,
    quintic: u32,
    min_cities: u32,
    max_cities: u32,
    allowance: u32,
    scratch_pitch: u32,
    score_pitch: u32,
}

pub(super) struct Program {
    pub pipeline: wgpu::ComputePipeline,
    /// One for each dispatch: more than one only for a matrix larger than a binding.
    bands: Vec<wgpu::BindGroup>,
}

impl Program {
    pub fn new(
        device: &Device,
        problem: &Problem,
        layout: Layout,
        adapter: &Adapter,
    ) -> Result<Self> {
        let mut shape = Shape {
            cities: layout.cities as u32,
            salesmen: layout.salesmen as u32,
            pitch: layout.row_bytes() as u32 / 4,
            min_cities: problem.min_cities() as u32,
            max_cities: problem.max_cities().min(layout.cities) as u32,
            allowance: layout.split.map_or(0, |split| split.allowance),
            scratch_pitch: (layout.scratch_bytes() / 4) as u32,
            score_pitch: (layout.score_bytes() / 8) as u32,
            ..Shape::default()
        };
        let mut norm = 0;
        let table: &[u32] = match problem.scored_costs() {
            Costs::Matrix(matrix) => {
                shape.nodes = matrix.size as u32;
                shape.rows = (adapter.binding_bytes.min(1 << 30) as u32 / (4 * shape.nodes)).max(1);
                &matrix.cells
            }
            Costs::Grid(grid) => {
                let bend = grid.bend.unwrap_or_default();
                norm = grid.norm as u8;
                shape = Shape {
                    nodes: grid.nodes.len() as u32,
                    rows: grid.nodes.len() as u32,
                    nudge: grid.rounding.nudge,
                    bias: grid.rounding.bias,
                    shift: grid.rounding.shift,
                    cubic: bend.cubic,
                    quintic: bend.quintic,
                    ..shape
                };
                bytemuck::cast_slice(&grid.nodes)
            }
        };
        let constraints = problem.constraints.as_deref();
        if (layout.split.is_some() || constraints.is_some()) && shape.rows < shape.nodes {
            return Err(failure(
                "a split or constraints need the whole matrix in one binding",
            ));
        }
        let terms = constraints.map(|constraints| Terms::new(&problem.model, constraints));
        let pipeline = compile(device, layout, terms.as_ref(), norm, adapter.handle.skew);
        let store = |bytes: &[u8]| device.filled(bytes, BufferUsages::STORAGE);
        let terms = terms
            .map(|terms| store(bytemuck::cast_slice(&terms.words)))
            .transpose()?;
        let terminals = store(bytemuck::cast_slice(problem.terminals()))?;
        let row_words = table.len() / shape.nodes as usize;
        let mut bands = Vec::new();
        for cells in table.chunks(shape.rows as usize * row_words) {
            shape.rows = (cells.len() / row_words) as u32;
            let uniform = device.filled(bytemuck::bytes_of(&shape), BufferUsages::UNIFORM)?;
            let cells = store(bytemuck::cast_slice(cells))?;
            let bound: Vec<_> = [&uniform, &cells, &terminals]
                .into_iter()
                .chain(&terms)
                .collect();
            bands.push(device.bind(&pipeline, 0, &bound)?);
            shape.first_row += shape.rows;
        }
        Ok(Self { pipeline, bands })
    }

    /// Scores the first `chromosomes` of a slot. The `queries` get the times of the start and the
    /// end.
    pub fn dispatch(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        slot: &wgpu::BindGroup,
        chromosomes: usize,
        queries: Option<&wgpu::QuerySet>,
    ) {
        let timestamp_writes = queries.map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        });
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes,
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(1, slot, &[]);
        for band in &self.bands {
            pass.set_bind_group(0, band, &[]);
            pass.dispatch_workgroups(chromosomes as u32, 1, 1);
        }
    }
}

fn compile(
    Device { device, .. }: &Device,
    layout: Layout,
    terms: Option<&Terms>,
    norm: u8,
    skew: i32,
) -> wgpu::ComputePipeline {
    let entry_point = match layout.split.map(|split| split.objective) {
        None if layout.is_rich => "rich",
        None if terms.is_some() => "constrained",
        None => "main",
        Some(Objective::MinMax) => "split_for_longest",
        Some(Objective::MinSum | Objective::Cost) => "split_for_total",
    };
    let mut constants = vec![
        ("LANES", layout.lanes() as f64),
        ("SPLIT", f64::from(layout.split.is_some())),
        ("NORM", f64::from(norm)),
        ("NARROW", f64::from(layout.is_narrow)),
        ("SKEW", f64::from(skew)),
    ];
    constants.extend(terms.iter().flat_map(|terms| &terms.constants));
    let source = wgpu::ShaderSource::Wgsl(SHADER.into());
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("score"),
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("score"),
            source,
        }),
        entry_point: Some(entry_point),
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &constants,
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shape_has_the_same_fields_on_both_sides() {
        let fields = |text: &str| -> Vec<String> {
            let body = text
                .split("Shape {")
                .nth(1)
                .unwrap()
                .split('}')
                .next()
                .unwrap();
            let code = body.lines().filter(|line| !line.trim().starts_with("//"));
            code.filter_map(|line| Some(line.split_once(':')?.0.trim().to_owned()))
                .collect()
        };
        let own = fields(&format!("{:#?}", super::Shape::default()));
        assert_eq!(own.len(), size_of::<super::Shape>() / 4);
        assert_eq!(own, fields(super::SHADER));
    }
}
