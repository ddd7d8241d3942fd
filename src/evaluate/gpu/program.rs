//! The shader and the problem's own buffers, which are uploaded once.

use super::device::Device;
use super::layout::Layout;
use crate::costs::Costs;
use crate::error::Result;
use crate::evaluate::Adapter;
use crate::problem::Problem;
use wgpu::BufferUsages;

const SHADER: &str = include_str!("../../../shaders/score.wgsl");

/// The shader's `Shape`.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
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
            ..Shape::default()
        };
        let mut norm = 0;
        let table: &[u32] = match &*problem.costs {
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
        let pipeline = compile(device, layout, norm, adapter.handle.skew);
        let terminals = device.filled(
            bytemuck::cast_slice(problem.terminals()),
            BufferUsages::STORAGE,
        )?;
        let row_words = table.len() / shape.nodes as usize;
        let mut bands = Vec::new();
        for cells in table.chunks(shape.rows as usize * row_words) {
            shape.rows = (cells.len() / row_words) as u32;
            let uniform = device.filled(bytemuck::bytes_of(&shape), BufferUsages::UNIFORM)?;
            let cells = device.filled(bytemuck::cast_slice(cells), BufferUsages::STORAGE)?;
            bands.push(device.bind(&pipeline, 0, &[&uniform, &cells, &terminals])?);
            shape.first_row += shape.rows;
        }
        Ok(Self { pipeline, bands })
    }

    /// Scores the first `chromosomes` of a slot. The `queries` get the times of the start and the end.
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
    norm: u8,
    skew: i32,
) -> wgpu::ComputePipeline {
    // Narrow groups waste fewer lanes on the reduction; wide ones keep the loops short.
    let lanes = if layout.cities <= 4096 { 64.0 } else { 256.0 };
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
            constants: &[
                ("LANES", lanes),
                ("NORM", f64::from(norm)),
                ("NARROW", f64::from(layout.is_narrow)),
                ("SKEW", f64::from(skew)),
            ],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    })
}
