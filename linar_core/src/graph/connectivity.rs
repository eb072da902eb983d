//! Vertex cuts, connectivity and the Joint set, all from one question: can fewer than k vertices
//! separate two of these terminals?

use super::Graph;
use super::flow::{Fan, Marks};

/// Too few vertices that separate two terminals.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub vertices: Vec<usize>,
    /// The whole component of one of the two terminals.
    pub side: Vec<usize>,
    /// The other terminal.
    pub beyond: usize,
}

impl Cut {
    /// The components of the two terminals, in the graph that the cut was found in.
    pub(crate) fn sides(&self, graph: &Graph, removed: &[usize]) -> [Vec<usize>; 2] {
        [self.side.clone(), graph.reach(&[self.beyond], &[&self.vertices, removed].concat())]
    }
}

/// Scratch space for cut searches, kept so that each costs only what it visits.
#[derive(Debug, Default)]
pub(crate) struct CutFinder {
    fan: Fan,
    avoided: Marks,
    pending: Marks,
    proven: Marks,
    targets: Marks,
    proven_neighbours: Vec<usize>,
    /// Pending terminals by their number of proven neighbours; outdated entries are skipped.
    ranks: Vec<Vec<usize>>,
}

impl CutFinder {
    /// Looks for fewer than `k` vertices that separate two `terminals` once `removed` is gone.
    ///
    /// This is Even's test: k terminals are checked in pairs, and each further one needs k paths
    /// into those before it. Taking the best-linked terminal next makes most paths single edges.
    pub(crate) fn find(
        &mut self,
        graph: &Graph,
        terminals: &[usize],
        removed: &[usize],
        k: usize,
    ) -> Option<Cut> {
        self.avoided.reset_to(graph.len(), removed);
        self.pending.reset_to(graph.len(), terminals);
        self.proven.reset(graph.len());
        self.proven_neighbours.resize(graph.len().max(self.proven_neighbours.len()), 0);
        self.ranks.resize(k + 1, Vec::new());
        self.ranks.iter_mut().for_each(Vec::clear);
        self.ranks[0].extend(terminals.iter().rev());
        for &terminal in terminals {
            self.proven_neighbours[terminal] = 0;
        }
        let mut first = Vec::with_capacity(k);
        while let Some(next) = self.ranks.iter_mut().rev().find_map(Vec::pop) {
            if !self.pending.contains(next) || self.avoided.contains(next) {
                continue;
            }
            if first.len() < k {
                for &earlier in &first {
                    if !graph.has_edge(next, earlier)
                        && self.count_between(graph, next, earlier, k) < k
                    {
                        return self.cut(&[earlier]);
                    }
                }
                first.push(next);
            } else if self.proven_neighbours[next] < k
                && self.fan.count(graph, next, &self.proven, &self.avoided, k) < k
            {
                return self.cut(&first);
            }
            self.prove(graph, next, k);
        }
        None
    }

    fn prove(&mut self, graph: &Graph, terminal: usize, k: usize) {
        self.pending.remove(terminal);
        self.proven.insert(terminal);
        for &other in graph.neighbours(terminal) {
            if self.pending.contains(other) && self.proven_neighbours[other] < k {
                self.proven_neighbours[other] += 1;
                self.ranks[self.proven_neighbours[other]].push(other);
            }
        }
    }

    /// Paths into the neighbours of `b` are paths to `b`, and never need to enter it.
    fn count_between(&mut self, graph: &Graph, a: usize, b: usize, cap: usize) -> usize {
        self.targets.reset_to(graph.len(), graph.neighbours(b));
        self.targets.remove(a);
        self.avoided.insert(b);
        let count = self.fan.count(graph, a, &self.targets, &self.avoided, cap);
        self.avoided.remove(b);
        count
    }

    fn cut(&self, far_terminals: &[usize]) -> Option<Cut> {
        let (vertices, side) = self.fan.bottleneck();
        let beyond = *far_terminals.iter().find(|terminal| !vertices.contains(terminal))?;
        Some(Cut { vertices, side, beyond })
    }

    /// Whether a k-connected `graph` stays so without `vertex`.
    fn survives(&mut self, graph: &Graph, vertex: usize, k: usize) -> bool {
        let around = graph.neighbours(vertex);
        graph.len() > k + 1
            && around.iter().all(|&other| graph.neighbours(other).len() > k)
            && self.find(graph, around, &[vertex], k).is_none()
    }
}

impl Graph {
    /// Up to `cap` paths from `a` to `b` that share no other vertex and stay out of `avoided`.
    /// Each lists its inner vertices, from `a`'s end, so an edge between the two is an empty path.
    pub fn disjoint_paths(
        &self,
        a: usize,
        b: usize,
        avoided: &[usize],
        cap: usize,
    ) -> Vec<Vec<usize>> {
        let mut paths = Vec::new();
        if cap > 0 && self.has_edge(a, b) {
            paths.push(Vec::new());
        }
        let mut finder = CutFinder::default();
        finder.avoided.reset_to(self.len(), avoided);
        finder.count_between(self, b, a, cap - paths.len());
        paths.extend(self.neighbours(a).iter().filter_map(|&first| finder.fan.path_to(b, first)));
        paths
    }

    /// Whether there are more than `k` vertices, and no fewer than `k` disconnect the rest.
    pub fn is_k_connected(&self, k: usize) -> bool {
        self.len() > k && self.least_degree() >= k && self.cut_below(k, &[]).is_none()
    }

    /// Kappa, the vertex connectivity: the greatest k for which the graph is k-connected.
    pub fn connectivity(&self) -> usize {
        self.weakest_cut().map_or(self.len().saturating_sub(1), |cut| cut.len())
    }

    /// A smallest set of vertices that disconnects the rest. A complete graph has none.
    pub fn weakest_cut(&self) -> Option<Vec<usize>> {
        let weakest = self.neighbours.iter().min_by_key(|list| list.len())?;
        let mut cut = (weakest.len() + 1 < self.len()).then(|| weakest.clone())?;
        while let Some(smaller) = self.cut_below(cut.len(), &[]) {
            cut = smaller.vertices;
        }
        Some(cut)
    }

    /// The vertices without which the graph is not k-connected, in rising order.
    pub fn joint_vertices(&self, k: usize) -> Vec<usize> {
        let vertices = 0..self.len();
        if self.is_k_connected(k) {
            let mut finder = CutFinder::default();
            return vertices.filter(|&v| !finder.survives(self, v, k)).collect();
        }
        // Removing a vertex mends the graph only if that vertex alone has too few links.
        let straggler = vertices.clone().find(|&v| self.neighbours(v).len() < k);
        let trusted =
            straggler.filter(|&v| self.len() > k + 1 && self.cut_below(k, &[v]).is_none());
        vertices.filter(|&v| Some(v) != trusted).collect()
    }

    fn least_degree(&self) -> usize {
        self.neighbours.iter().map(Vec::len).min().unwrap_or(0)
    }

    pub(crate) fn cut_below(&self, k: usize, removed: &[usize]) -> Option<Cut> {
        let everyone: Vec<_> = (0..self.len()).collect();
        CutFinder::default().find(self, &everyone, removed, k)
    }
}
