//! Removes the names that need no wire: `I(r,x) ~ w, IS(w) ~ xs` is `IS(I(r,x)) ~ xs`.

use crate::{Net, NodeId, Term};

/// Which tree each node belongs to, as a union-find forest whose roots are the trees' roots.
struct Trees(Vec<NodeId>);

impl Trees {
    fn root(&mut self, mut node: NodeId) -> NodeId {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }
}

/// Takes the place of a wire's second end with what its first end was bound to.
fn resolve(bound: &mut [Option<Term>], mut term: Term) -> Term {
    while let Term::Wire(wire) = term
        && let Some(next) = bound[wire as usize].take()
    {
        term = next;
    }
    term
}

impl Net {
    /// The same net with the fewest wires. Nodes keep their numbers. A remaining wire joins two
    /// auxiliary ports, or closes a cycle such as `w ~ A(w)`.
    pub fn substituted(&self) -> Net {
        let mut net = self.clone();
        let mut bound: Vec<Option<Term>> = vec![None; net.wires.len()];
        let mut links = Vec::new();
        for &(left, right) in &self.links {
            match (resolve(&mut bound, left), resolve(&mut bound, right)) {
                (Term::Wire(a), Term::Wire(b)) if a == b => {}
                (Term::Wire(wire), other) | (other, Term::Wire(wire)) => bound[wire as usize] = Some(other),
                pair => links.push(pair),
            }
        }
        net.links = links;
        net.fill_ports(&mut bound);
        net.renumber_wires();
        net
    }

    fn fill_ports(&mut self, bound: &mut [Option<Term>]) {
        let mut trees = Trees((0..self.nodes.len() as u32).collect());
        let owners: Vec<NodeId> = self.port_owners();
        for (term, &owner) in self.terms.iter().zip(&owners) {
            if let Term::Node(child) = *term {
                trees.0[child as usize] = owner;
            }
        }
        for (term, &owner) in self.terms.iter_mut().zip(&owners) {
            let Term::Wire(_) = *term else { continue };
            match resolve(bound, *term) {
                Term::Node(child) if trees.root(owner) == child => {
                    self.links.push((*term, Term::Node(child)))
                }
                resolved => {
                    if let Term::Node(child) = resolved {
                        trees.0[child as usize] = owner;
                    }
                    *term = resolved;
                }
            }
        }
    }

    /// For each entry of `terms`, its node: `add_node` lays them out in the order of the nodes.
    fn port_owners(&self) -> Vec<NodeId> {
        (0..self.nodes.len() as u32)
            .flat_map(|node| std::iter::repeat_n(node, self.ports(node).len()))
            .collect()
    }

    fn renumber_wires(&mut self) {
        let names = std::mem::take(&mut self.wires);
        let mut numbers: Vec<Option<u32>> = vec![None; names.len()];
        let mut kept = Vec::new();
        for term in self.terms_mut() {
            if let Term::Wire(wire) = term {
                *wire = *numbers[*wire as usize].get_or_insert_with(|| {
                    kept.push(names[*wire as usize].clone());
                    kept.len() as u32 - 1
                });
            }
        }
        self.wires = kept;
    }
}

#[cfg(test)]
mod tests {
    use crate::{Net, Span, Symbol, Term};

    #[test]
    fn a_name_at_a_root_is_substituted() {
        let mut net = Net::default();
        let (v, w) = (net.add_wire("v"), net.add_wire("w"));
        let inner = net.add_node(Symbol::MERGER, &[Term::Slot(0)], None, Span::NONE);
        let outer = net.add_node(Symbol::MERGER, &[w], None, Span::NONE);
        net.links = vec![(w, v), (inner, v), (outer, Term::Slot(1))];
        let net = net.substituted();
        assert_eq!((net.wires.len(), net.ports(1)), (0, &[inner][..]));
        assert_eq!(net.links, [(outer, Term::Slot(1))]);
    }

    #[test]
    fn a_cycle_keeps_one_wire() {
        let mut net = Net::default();
        let (v, w) = (net.add_wire("v"), net.add_wire("w"));
        let first = net.add_node(Symbol::MERGER, &[v], None, Span::NONE);
        let second = net.add_node(Symbol::MERGER, &[w], None, Span::NONE);
        net.links = vec![(w, first), (v, second)];
        let net = net.substituted();
        assert_eq!((net.ports(0), net.ports(1)), (&[second][..], &[Term::Wire(0)][..]));
        assert_eq!(net.links, [(Term::Wire(0), first)]);
    }
}
