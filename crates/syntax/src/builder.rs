//! Builds a green tree from its leaves up.
//!
//! rowan's own builder shares every small node, and hashing those takes a third of a parse. This
//! one shares what nearly always repeats: tokens, and nodes of one token.

use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxHashMap;

use crate::SyntaxKind;

/// Where a node may start.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint(usize);

struct Leaf {
    token: GreenToken,
    /// The nodes that hold nothing else.
    alone_in: Vec<GreenNode>,
}

#[derive(Default)]
pub(crate) struct Builder<'a> {
    /// What has no parent yet.
    pending: Vec<NodeOrToken<GreenNode, GreenToken>>,
    leaves: Vec<Leaf>,
    /// These three are indices into `leaves`.
    by_text: FxHashMap<(SyntaxKind, &'a str), usize>,
    latest_of_kind: Vec<Option<usize>>,
    latest: usize,
}

impl<'a> Builder<'a> {
    pub(crate) fn token(&mut self, kind: SyntaxKind, text: &'a str) {
        if self.latest_of_kind.len() <= kind as usize {
            self.latest_of_kind.resize(kind as usize + 1, None);
        }
        let is_same = |&leaf: &usize| self.leaves[leaf].token.text().bytes().eq(text.bytes());
        self.latest = self.latest_of_kind[kind as usize].filter(is_same).unwrap_or_else(|| {
            *self.by_text.entry((kind, text)).or_insert_with(|| {
                let token = GreenToken::new(kind.into(), text);
                self.leaves.push(Leaf { token, alone_in: Vec::new() });
                self.leaves.len() - 1
            })
        });
        self.latest_of_kind[kind as usize] = Some(self.latest);
        self.pending.push(self.leaves[self.latest].token.clone().into());
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.pending.len())
    }

    /// Makes a node of all that was added since `start`.
    pub(crate) fn wrap(&mut self, Checkpoint(start): Checkpoint, kind: SyntaxKind) {
        let is_leaf = matches!(self.pending[start..], [NodeOrToken::Token(_)]);
        let children = self.pending.drain(start..);
        let node = if is_leaf {
            let known = &mut self.leaves[self.latest].alone_in;
            let place = known.iter().position(|it| it.kind() == kind.into()).unwrap_or(known.len());
            known
                .extend((place == known.len()).then(move || GreenNode::new(kind.into(), children)));
            known[place].clone()
        } else {
            GreenNode::new(kind.into(), children)
        };
        self.pending.push(node.into());
    }

    pub(crate) fn finish(self, kind: SyntaxKind) -> GreenNode {
        GreenNode::new(kind.into(), self.pending)
    }
}
