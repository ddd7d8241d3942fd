//! The shader and the problem's own buffers, which are uploaded once.

use crate::costs::Costs;
use crate::costs::grid::GridRounding;
use crate::problem::Problem;
use wgpu::util::DeviceExt;

const SHADER: &str = include_str!("../../../shaders/score.wgsl");

/// The shader's `Shape`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Shape {
    cities: u32,
    salesmen: u32,
    nodes: u32,
    first_row: u32,
    rows: u32,
    nudge: u32,
    bias: u32,
    shift: u32,
    cubic: u32,
    quintic: u32,
}

pub(super) struct Program {
    pub pipeline: wgpu::ComputePipeline,
    /// One for each dispatch: more than one only for a matrix larger than a binding.
    pub bands: Vec<wgpu::BindGroup>,
}

impl Program {
    pub fn new(device: &wgpu::Device, problem: &Problem, binding_bytes: u64) -> Self {
        let (table, nodes, rows_per_band, norm, rounding): (&[u32], _, _, _, _) =
            match &*problem.costs {
                Costs::Matrix(matrix) => {
                    let rows = (binding_bytes.min(1 << 30) as usize / (4 * matrix.size)).max(1);
                    (&matrix.cells, matrix.size, rows, 0, GridRounding::default())
                }
                Costs::Grid(grid) => (
                    bytemuck::cast_slice(&grid.nodes),
                    grid.nodes.len(),
                    grid.nodes.len(),
                    grid.norm as u8,
                    grid.rounding,
                ),
            };
        let bend = match &*problem.costs {
            Costs::Grid(grid) => grid.bend.unwrap_or_default(),
            Costs::Matrix(_) => Default::default(),
        };
        let pipeline = compile(device, problem.cities().len(), norm);
        let upload = |contents: &[u8], usage| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage,
            })
        };
        let terminals = upload(
            bytemuck::cast_slice(problem.terminals()),
            wgpu::BufferUsages::STORAGE,
        );
        let row_words = table.len() / nodes;
        let bands = table
            .chunks(rows_per_band * row_words)
            .enumerate()
            .map(|(band, cells)| {
                let shape = Shape {
                    cities: problem.cities().len() as u32,
                    salesmen: problem.salesmen() as u32,
                    nodes: nodes as u32,
                    first_row: (band * rows_per_band) as u32,
                    rows: (cells.len() / row_words) as u32,
                    nudge: rounding.nudge,
                    bias: rounding.bias,
                    shift: rounding.shift,
                    cubic: bend.cubic,
                    quintic: bend.quintic,
                };
                let shape = upload(bytemuck::bytes_of(&shape), wgpu::BufferUsages::UNIFORM);
                let cells = upload(bytemuck::cast_slice(cells), wgpu::BufferUsages::STORAGE);
                bind(device, &pipeline, 0, &[&shape, &cells, &terminals])
            });
        Self {
            bands: bands.collect(),
            pipeline,
        }
    }
}

fn compile(device: &wgpu::Device, cities: usize, norm: u8) -> wgpu::ComputePipeline {
    // Narrow groups waste fewer lanes on the reduction; wide ones keep the loops short.
    let lanes = if cities <= 4096 { 64.0 } else { 256.0 };
    let source = wgpu::ShaderSource::Wgsl(SHADER.into());
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("score"),
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("score"),
            source,
        }),
        entry_point: Some("main"),
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[("LANES", lanes), ("NORM", f64::from(norm))],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    })
}

pub(super) fn bind(
    device: &wgpu::Device,
    pipeline: &wgpu::ComputePipeline,
    group: u32,
    buffers: &[&wgpu::Buffer],
) -> wgpu::BindGroup {
    let entries = buffers
        .iter()
        .zip(0..)
        .map(|(buffer, binding)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        });
    let layout = pipeline.get_bind_group_layout(group);
    let entries = entries.collect::<Vec<_>>();
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &entries,
    })
}
