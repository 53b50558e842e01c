noinst_LIBRARIES = libruntime.a
libruntime_a_SOURCES =

libruntime_a_SOURCES += runtime/base/buffer.c runtime/base/buffer.h runtime/base/bytes.h \
	runtime/base/cgroup.c runtime/base/cgroup.h runtime/base/clock.h runtime/base/console.c \
	runtime/base/console.h runtime/base/cpu.h runtime/base/digits.c runtime/base/digits.h \
	runtime/base/exact_sum.c runtime/base/exact_sum.h runtime/base/expansion.h runtime/base/fatal.c \
	runtime/base/fatal.h runtime/base/fault.c runtime/base/fault.h runtime/base/files.c runtime/base/files.h \
	runtime/base/id_map.c runtime/base/id_map.h runtime/base/launcher.c runtime/base/launcher.h \
	runtime/base/memory.c runtime/base/memory.h runtime/base/numbers.h runtime/base/pages.c runtime/base/pages.h \
	runtime/base/peak.c runtime/base/peak.h runtime/base/sort.c runtime/base/sort.h runtime/base/stop_request.c \
	runtime/base/stop_request.h runtime/base/text.c runtime/base/text.h

libruntime_a_SOURCES += runtime/ranks/communicator.c runtime/ranks/communicator.h runtime/ranks/join.c \
	runtime/ranks/join.h runtime/ranks/machine_flag.c runtime/ranks/machine_flag.h runtime/ranks/nodes.c \
	runtime/ranks/nodes.h runtime/ranks/query.c runtime/ranks/query.h runtime/ranks/ranks.c \
	runtime/ranks/ranks.h runtime/ranks/ranks_mpi.h runtime/ranks/traffic.h runtime/ranks/transfer.c \
	runtime/ranks/transfer.h

libruntime_a_SOURCES += runtime/job/condition.c runtime/job/condition.h runtime/job/dataset_keys.c \
	runtime/job/dataset_keys.h runtime/job/dataset_spec.h runtime/job/job.c runtime/job/job.h runtime/job/keys.c \
	runtime/job/keys.h runtime/job/layout.h runtime/job/step.c runtime/job/step.h runtime/job/table_keys.c \
	runtime/job/table_keys.h runtime/job/json_text.c runtime/job/json_text.h

libruntime_a_SOURCES += runtime/dataset/cell.h runtime/dataset/columns.c runtime/dataset/columns.h \
	runtime/dataset/dataset.c runtime/dataset/dataset.h runtime/dataset/edges.c runtime/dataset/edges.h \
	runtime/dataset/names.c runtime/dataset/names.h

libruntime_a_SOURCES += runtime/read/gather.c runtime/read/gather.h runtime/read/generate.c \
	runtime/read/generate.h runtime/read/listing.c runtime/read/listing.h runtime/read/lookalikes.c \
	runtime/read/lookalikes.h runtime/read/numbering.c runtime/read/numbering.h runtime/read/pass.c \
	runtime/read/pass.h runtime/read/pipes.c runtime/read/pipes.h runtime/read/promise.c runtime/read/promise.h \
	runtime/read/read.c runtime/read/read.h

libruntime_a_SOURCES += runtime/read/text/codecs.c runtime/read/text/codecs.h runtime/read/text/dictionary.c \
	runtime/read/text/dictionary.h runtime/read/text/fields.c runtime/read/text/fields.h \
	runtime/read/text/input.c runtime/read/text/input.h runtime/read/text/limits.h runtime/read/text/list_line.c \
	runtime/read/text/list_line.h runtime/read/text/name_table.c runtime/read/text/name_table.h \
	runtime/read/text/numerals.c runtime/read/text/numerals.h runtime/read/text/quick.c \
	runtime/read/text/quick.h runtime/read/text/scan.c runtime/read/text/scan.h runtime/read/text/sink.c \
	runtime/read/text/sink.h runtime/read/text/unpack.c runtime/read/text/unpack.h

libruntime_a_SOURCES += runtime/read/headings/headings.c runtime/read/headings/headings.h \
	runtime/read/headings/pairs.c runtime/read/headings/pairs.h runtime/read/headings/words.c \
	runtime/read/headings/words.h

libruntime_a_SOURCES += runtime/read/cells/far_rows.c runtime/read/cells/far_rows.h \
	runtime/read/cells/picks.c runtime/read/cells/picks.h runtime/read/cells/value.c runtime/read/cells/value.h

libruntime_a_SOURCES += runtime/read/table/choose_fields.c runtime/read/table/choose_fields.h \
	runtime/read/table/describe.c runtime/read/table/describe.h runtime/read/table/dialect.h \
	runtime/read/table/ends.c runtime/read/table/ends.h runtime/read/table/ends_doubt.c \
	runtime/read/table/ends_doubt.h runtime/read/table/evidence.c runtime/read/table/evidence.h \
	runtime/read/table/findings.h runtime/read/table/first_row.c runtime/read/table/first_row.h \
	runtime/read/table/judge.c runtime/read/table/judge.h runtime/read/table/lists.c runtime/read/table/lists.h \
	runtime/read/table/part_checks.c runtime/read/table/part_checks.h runtime/read/table/roles.c \
	runtime/read/table/roles.h runtime/read/table/separator.c runtime/read/table/separator.h \
	runtime/read/table/shapes.c runtime/read/table/shapes.h runtime/read/table/top.c runtime/read/table/top.h \
	runtime/read/table/vertex_table.c runtime/read/table/vertex_table.h runtime/read/table/weights.c \
	runtime/read/table/weights.h

libruntime_a_SOURCES += runtime/read/formats/adjacency.c runtime/read/formats/adjacency.h \
	runtime/read/formats/detect.c runtime/read/formats/detect.h runtime/read/formats/dimacs.c \
	runtime/read/formats/dimacs.h runtime/read/formats/giraph.c runtime/read/formats/giraph.h \
	runtime/read/formats/ids.c runtime/read/formats/ids.h runtime/read/formats/metis.c \
	runtime/read/formats/metis.h runtime/read/formats/mtx.c runtime/read/formats/mtx.h \
	runtime/read/formats/preamble.c runtime/read/formats/preamble.h runtime/read/formats/reading.c \
	runtime/read/formats/reading.h runtime/read/formats/row_groups.c runtime/read/formats/row_groups.h \
	runtime/read/formats/table.c runtime/read/formats/table.h runtime/read/formats/table_row.c \
	runtime/read/formats/table_row.h

libruntime_a_SOURCES += runtime/read/columnar/batch.c runtime/read/columnar/batch.h \
	runtime/read/columnar/glance.c runtime/read/columnar/glance.h runtime/read/columnar/part.c \
	runtime/read/columnar/part.h runtime/read/columnar/plan.c runtime/read/columnar/plan.h \
	runtime/read/columnar/types.c runtime/read/columnar/types.h

libruntime_a_SOURCES += runtime/read/sample/profile.c runtime/read/sample/profile.h \
	runtime/read/sample/sample.c runtime/read/sample/sample.h

libruntime_a_SOURCES += runtime/partition/adjacency.c runtime/partition/adjacency.h \
	runtime/partition/choose.c runtime/partition/choose.h runtime/partition/deliver.c \
	runtime/partition/deliver.h runtime/partition/directory.c runtime/partition/directory.h \
	runtime/partition/graph_sample.c runtime/partition/graph_sample.h runtime/partition/merging.c \
	runtime/partition/merging.h runtime/partition/metis_parts.c runtime/partition/metis_parts.h \
	runtime/partition/partition.c runtime/partition/partition.h runtime/partition/rank_finder.c \
	runtime/partition/rank_finder.h runtime/partition/regions.c runtime/partition/regions.h \
	runtime/partition/scotch_parts.c runtime/partition/scotch_parts.h

libruntime_a_SOURCES += runtime/store/checkpoint_folder.c runtime/store/checkpoint_folder.h \
	runtime/store/container.h runtime/store/format.h runtime/store/section_reader.c \
	runtime/store/section_reader.h runtime/store/sections.c runtime/store/sections.h runtime/store/snapshot.c \
	runtime/store/snapshot.h

libruntime_a_SOURCES += runtime/graph/arcs.c runtime/graph/arcs.h runtime/graph/arcs_from_edges.c \
	runtime/graph/blocks.c runtime/graph/blocks.h runtime/graph/build.c runtime/graph/build.h \
	runtime/graph/fingerprint.c runtime/graph/fingerprint.h runtime/graph/forest.c runtime/graph/forest.h \
	runtime/graph/graph.c runtime/graph/graph.h runtime/graph/hubs.c runtime/graph/hubs.h runtime/graph/joins.c \
	runtime/graph/joins.h runtime/graph/locality.c runtime/graph/locality.h runtime/graph/scatter.c \
	runtime/graph/scatter.h runtime/graph/slots.c runtime/graph/slots.h runtime/graph/view.c \
	runtime/graph/view.h

libruntime_a_SOURCES += runtime/graph/shrink/by_label.c runtime/graph/shrink/by_label.h \
	runtime/graph/shrink/contract.c runtime/graph/shrink/contract.h runtime/graph/shrink/grouping.c \
	runtime/graph/shrink/grouping.h runtime/graph/shrink/regroup.c runtime/graph/shrink/regroup.h \
	runtime/graph/shrink/roots.c runtime/graph/shrink/roots.h runtime/graph/shrink/subgraph.c \
	runtime/graph/shrink/subgraph.h

libruntime_a_SOURCES += runtime/columns/find.c runtime/columns/find.h runtime/columns/match.c \
	runtime/columns/match.h runtime/columns/place.c runtime/columns/place.h runtime/columns/place_edges.c

libruntime_a_SOURCES += runtime/load/load.c runtime/load/load.h

libruntime_a_SOURCES += runtime/load/prepared/deal_rows.c runtime/load/prepared/describe.c \
	runtime/load/prepared/describe.h runtime/load/prepared/file.c runtime/load/prepared/file.h \
	runtime/load/prepared/format.h runtime/load/prepared/read.c runtime/load/prepared/read.h \
	runtime/load/prepared/read_columns.c runtime/load/prepared/read_columns.h runtime/load/prepared/rebuild.c \
	runtime/load/prepared/rows.c runtime/load/prepared/rows.h runtime/load/prepared/take_shard.c \
	runtime/load/prepared/ways.h runtime/load/prepared/write.c runtime/load/prepared/write.h \
	runtime/load/prepared/write_columns.c runtime/load/prepared/write_columns.h

libruntime_a_SOURCES += runtime/steps/chain.c runtime/steps/chain.h runtime/steps/contract.c \
	runtime/steps/contract.h runtime/steps/keep.c runtime/steps/keep.h runtime/steps/made_columns.c \
	runtime/steps/made_columns.h

libruntime_a_SOURCES += runtime/exchange/mirrors.c runtime/exchange/mirrors.h \
	runtime/exchange/mirrors_plan.c runtime/exchange/network.c runtime/exchange/network.h \
	runtime/exchange/queue.c runtime/exchange/queue.h runtime/exchange/route_table.c \
	runtime/exchange/route_table.h runtime/exchange/routes.c runtime/exchange/routes.h

libruntime_a_SOURCES += runtime/program/crash.c runtime/program/crash.h runtime/program/message.c \
	runtime/program/message.h runtime/program/outcome.c runtime/program/outcome.h runtime/program/program.c \
	runtime/program/program.h

libruntime_a_SOURCES += runtime/plugin/describe.c runtime/plugin/describe.h \
	runtime/plugin/inputs.c runtime/plugin/inputs.h runtime/plugin/library_file.c \
	runtime/plugin/library_file.h runtime/plugin/params.c runtime/plugin/params.h runtime/plugin/places.c \
	runtime/plugin/places.h runtime/plugin/plugin.c runtime/plugin/plugin.h runtime/plugin/plugin_check.c \
	runtime/plugin/plugin_warn.c

libruntime_a_SOURCES += runtime/engine/team/handover.c runtime/engine/team/handover.h \
	runtime/engine/team/slot_list.h runtime/engine/team/stripes.c runtime/engine/team/stripes.h \
	runtime/engine/team/team.c runtime/engine/team/team.h runtime/engine/team/threads.c \
	runtime/engine/team/threads.h

libruntime_a_SOURCES += runtime/engine/schedule/alarms.c runtime/engine/schedule/alarms.h \
	runtime/engine/schedule/schedule.c runtime/engine/schedule/schedule.h runtime/engine/schedule/votes.h \
	runtime/engine/schedule/wake.h

libruntime_a_SOURCES += runtime/engine/combine/choose.c runtime/engine/combine/choose.h \
	runtime/engine/combine/custom.c runtime/engine/combine/custom.h runtime/engine/combine/kernels.h \
	runtime/engine/combine/lanes.h runtime/engine/combine/loops.h runtime/engine/combine/mailbox.c \
	runtime/engine/combine/mailbox.h runtime/engine/combine/numbers.c runtime/engine/combine/numbers.h \
	runtime/engine/combine/numbers_template.h runtime/engine/combine/outbox.c runtime/engine/combine/outbox.h \
	runtime/engine/combine/pool.c runtime/engine/combine/pool.h runtime/engine/combine/records.c \
	runtime/engine/combine/records.h runtime/engine/combine/signals.c runtime/engine/combine/signals.h \
	runtime/engine/combine/vector_math.c runtime/engine/combine/vector_math.h runtime/engine/combine/vectors.c \
	runtime/engine/combine/vectors.h

libruntime_a_SOURCES += runtime/engine/vertices/edge_order.c runtime/engine/vertices/edge_order.h \
	runtime/engine/vertices/edge_states.c runtime/engine/vertices/edge_states.h \
	runtime/engine/vertices/enumerate.c runtime/engine/vertices/enumerate.h \
	runtime/engine/vertices/find_marked.c runtime/engine/vertices/find_marked.h \
	runtime/engine/vertices/input_items.c runtime/engine/vertices/input_items.h \
	runtime/engine/vertices/intersect.c runtime/engine/vertices/intersect.h runtime/engine/vertices/scratch.c \
	runtime/engine/vertices/scratch.h runtime/engine/vertices/states.c runtime/engine/vertices/states.h \
	runtime/engine/vertices/triangles.c runtime/engine/vertices/triangles.h runtime/engine/vertices/upward.c \
	runtime/engine/vertices/upward.h

libruntime_a_SOURCES += runtime/engine/delivery/asks.c runtime/engine/delivery/asks.h \
	runtime/engine/delivery/broadcasts.c runtime/engine/delivery/broadcasts.h runtime/engine/delivery/channel.c \
	runtime/engine/delivery/channel.h runtime/engine/delivery/common_value.c \
	runtime/engine/delivery/common_value.h runtime/engine/delivery/delivery.c runtime/engine/delivery/delivery.h \
	runtime/engine/delivery/draws.c runtime/engine/delivery/draws.h runtime/engine/delivery/inbox.c \
	runtime/engine/delivery/inbox.h runtime/engine/delivery/late_pull.c runtime/engine/delivery/late_pull.h \
	runtime/engine/delivery/lists.c runtime/engine/delivery/lists.h runtime/engine/delivery/pull.c \
	runtime/engine/delivery/pull.h runtime/engine/delivery/push.c runtime/engine/delivery/push.h \
	runtime/engine/delivery/report.h runtime/engine/delivery/runs.c runtime/engine/delivery/runs.h \
	runtime/engine/delivery/senders.c runtime/engine/delivery/senders.h runtime/engine/delivery/sends.c \
	runtime/engine/delivery/sends.h runtime/engine/delivery/sparse.c runtime/engine/delivery/sparse.h \
	runtime/engine/delivery/tables.c runtime/engine/delivery/tables.h

libruntime_a_SOURCES += runtime/engine/compute/caller.c runtime/engine/compute/caller.h \
	runtime/engine/compute/calls_edges.c runtime/engine/compute/calls_groups.c \
	runtime/engine/compute/calls_memory.c runtime/engine/compute/calls_messages.c \
	runtime/engine/compute/change.h runtime/engine/compute/compute.c runtime/engine/compute/compute.h \
	runtime/engine/compute/compute_hooks.c runtime/engine/compute/compute_results.c \
	runtime/engine/compute/diagnostics.c runtime/engine/compute/diagnostics.h runtime/engine/compute/instance.c \
	runtime/engine/compute/instance.h runtime/engine/compute/misuse.c runtime/engine/compute/progress.h \
	runtime/engine/compute/trace.c runtime/engine/compute/trace.h runtime/engine/compute/worker.c \
	runtime/engine/compute/worker.h

libruntime_a_SOURCES += runtime/engine/save/carried.c runtime/engine/save/carried.h \
	runtime/engine/save/changed_graph.c runtime/engine/save/changed_graph.h runtime/engine/save/changes.c \
	runtime/engine/save/changes.h runtime/engine/save/checkpoint.c runtime/engine/save/checkpoint.h \
	runtime/engine/save/contraction.c runtime/engine/save/contraction.h runtime/engine/save/merges.c \
	runtime/engine/save/merges.h

libruntime_a_SOURCES += runtime/engine/engine.c runtime/engine/engine.h runtime/engine/global_reduce.c \
	runtime/engine/global_reduce.h runtime/engine/master.c runtime/engine/master.h runtime/engine/options.h \
	runtime/engine/superstep.c runtime/engine/superstep.h runtime/engine/superstep_stats.c \
	runtime/engine/superstep_stats.h

libruntime_a_SOURCES += runtime/engine/results/aggregators.c runtime/engine/results/aggregators.h \
	runtime/engine/results/result_lists.c runtime/engine/results/result_lists.h

libruntime_a_SOURCES += runtime/engine/groups/group_table.c runtime/engine/groups/group_table.h \
	runtime/engine/groups/groups.c runtime/engine/groups/groups.h runtime/engine/groups/membership.h \
	runtime/engine/groups/needs.h runtime/engine/groups/tally.c runtime/engine/groups/tally.h \
	runtime/engine/groups/totals.c runtime/engine/groups/totals.h runtime/engine/groups/waking.c \
	runtime/engine/groups/waking.h

libruntime_a_SOURCES += runtime/output/edge_text.c runtime/output/edge_text.h runtime/output/finished_run.h \
	runtime/output/output.c runtime/output/output.h runtime/output/output_check.c runtime/output/parts.c \
	runtime/output/parts.h runtime/output/paths.c runtime/output/paths.h runtime/output/report.c \
	runtime/output/report.h runtime/output/scratch_file.c runtime/output/scratch_file.h \
	runtime/output/selection.c runtime/output/selection.h runtime/output/staged.c runtime/output/staged.h \
	runtime/output/summary.c runtime/output/summary.h runtime/output/table.c runtime/output/table.h \
	runtime/output/table_parquet.c runtime/output/table_parquet.h runtime/output/table_sort.c \
	runtime/output/table_text.c runtime/output/table_text.h runtime/output/table_frame.c runtime/output/table_frame.h

libruntime_a_SOURCES += runtime/run/binding.c runtime/run/binding.h runtime/run/command.c \
	runtime/run/command.h runtime/run/cores.c runtime/run/cores.h runtime/run/execute.c runtime/run/execute.h \
	runtime/run/loader.c runtime/run/loader.h runtime/run/one_line.c runtime/run/one_line.h \
	runtime/run/opened_program.c runtime/run/opened_program.h runtime/run/plan.c runtime/run/plan.h \
	runtime/run/run.c runtime/run/run.h runtime/run/saving.c runtime/run/saving.h runtime/run/scaffold.c \
	runtime/run/scaffold.h runtime/run/python.c runtime/run/python.h

libruntime_a_SOURCES += runtime/parquet/codecs.c runtime/parquet/codecs.h runtime/parquet/column.c \
	runtime/parquet/column.h runtime/parquet/decoder.c runtime/parquet/decoder.h runtime/parquet/file.c \
	runtime/parquet/file.h runtime/parquet/format.h runtime/parquet/meaning.c runtime/parquet/meaning.h \
	runtime/parquet/packed.c runtime/parquet/packed.h runtime/parquet/pager.c runtime/parquet/pager.h \
	runtime/parquet/quick_snappy.c runtime/parquet/quick_snappy.h runtime/parquet/schema.c \
	runtime/parquet/schema.h runtime/parquet/span.h runtime/parquet/thrift.c runtime/parquet/thrift.h \
	runtime/parquet/values.c runtime/parquet/values.h runtime/parquet/writer.c runtime/parquet/writer.h
