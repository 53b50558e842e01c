dist_pkgdata_DATA = conf/job.schema.json

jobsdir = $(pkgdatadir)/conf
dist_jobs_DATA = conf/betweenness.json conf/bfs.json conf/closeness.json conf/clustering.json conf/coloring.json \
	conf/degree.json conf/earliest.json conf/eigenvector.json conf/hits.json conf/jaccard.json conf/kcore.json \
	conf/labelprop.json conf/ldd.json conf/leiden.json conf/msf.json conf/pagerank.json conf/propagate.json \
	conf/scc.json conf/search.json conf/sssp.json conf/steps.json conf/toposort.json conf/triangles.json \
	conf/walks.json conf/wcc.json
