# Each is one file, which automake finds by its name.
AM_DEFAULT_SOURCE_EXT = .c
pkglib_LTLIBRARIES = programs/betweenness.la programs/bfs.la programs/closeness.la programs/clustering.la \
	programs/coloring.la programs/degree.la programs/earliest.la programs/eigenvector.la programs/hits.la \
	programs/jaccard.la programs/kcore.la programs/labelprop.la programs/ldd.la programs/leiden.la programs/msf.la \
	programs/pagerank.la programs/propagate.la programs/scc.la programs/search.la programs/sssp.la \
	programs/toposort.la programs/triangles.la programs/walks.la programs/wcc.la

programs_betweenness_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_bfs_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_closeness_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_clustering_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_coloring_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_degree_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_earliest_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_eigenvector_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_hits_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_jaccard_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_kcore_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_labelprop_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_ldd_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_leiden_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_msf_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_pagerank_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_propagate_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_scc_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_search_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_sssp_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_toposort_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_triangles_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_walks_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_wcc_la_LDFLAGS = $(PLUGIN_LDFLAGS)
PLUGIN_LDFLAGS = -module -avoid-version -lm

# Programs as release 1 had them, where their state or their steps have changed since. They only finish the
# checkpoints that they wrote.
release1dir = $(pkglibdir)/release-1
release1_LTLIBRARIES = programs/release-1/betweenness.la programs/release-1/clustering.la \
	programs/release-1/coloring.la programs/release-1/labelprop.la programs/release-1/ldd.la \
	programs/release-1/msf.la programs/release-1/scc.la programs/release-1/sssp.la programs/release-1/triangles.la

programs_release_1_betweenness_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_clustering_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_coloring_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_labelprop_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_ldd_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_msf_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_scc_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_sssp_la_LDFLAGS = $(PLUGIN_LDFLAGS)
programs_release_1_triangles_la_LDFLAGS = $(PLUGIN_LDFLAGS)
