//! What an accepted certificate proves.

use std::collections::BTreeSet;
use std::fmt;

use munu_kernel::raw::{Declaration, escape, show_declarations};

use crate::error::{Code, Error};
use crate::read::{Certificate, Claim, Evidence};
use crate::record::{Id, Record};

/// A statement is printed whole or not at all, since a part could mislead.
const PRINTED_NODES: usize = 1_000_000;

/// What an accepted certificate proves. `Display` gives the output of `munu-verify`, safe for a terminal.
#[derive(Clone, Debug)]
pub struct Report {
    declarations: Vec<String>,
    axioms: Vec<String>,
    text: String,
}

impl Report {
    /// The names of all declarations, in the order of the file, not escaped.
    pub fn declarations(&self) -> &[String] {
        &self.declarations
    }

    /// The names of those that are axioms.
    pub fn axioms(&self) -> &[String] {
        &self.axioms
    }

    pub(crate) fn new(
        certificate: &Certificate,
        checked: &[&Declaration],
        printed: &[usize],
        paper: bool,
    ) -> Result<Self, Error> {
        let claims = &certificate.claims;
        let is_axiom = |place: &usize| claims[*place].evidence == Evidence::Assumed;
        let axioms: Vec<usize> = (0..claims.len()).filter(is_axiom).collect();
        let theorems = claims.iter().filter(|claim| matches!(claim.evidence, Evidence::Proof(_))).count();
        let mut text = format!(
            "verified {}{}: {}, {}, {}\n",
            counted(claims.len(), "declaration"),
            if paper { " in the paper's calculus" } else { "" },
            counted(claims.len() - theorems - axioms.len(), "definition"),
            counted(theorems, "theorem"),
            counted(axioms.len(), "axiom"),
        );

        // What an axiom says is part of what was proved, so it is always shown.
        let roots = [&axioms, printed].concat();
        let shown = reachable(certificate, &roots, |claim| match claim.evidence {
            Evidence::Value(value) => Some(value),
            _ => None,
        });
        let shown: Vec<_> = shown.into_iter().map(|place| checked[place]).collect();
        text += &show_declarations(&shown, PRINTED_NODES).ok_or_else(|| {
            Error::new(Code::LIMIT, format!("the statements to print pass the limit of {PRINTED_NODES} nodes"))
        })?;
        for &place in printed.iter().filter(|_| !axioms.is_empty()) {
            let used = reachable(certificate, &[place], |claim| claim.evidence.term());
            let used: Vec<_> = used.into_iter().filter(is_axiom).map(|place| escape(&claims[place].name)).collect();
            let used = if used.is_empty() { "none".to_owned() } else { used.join(", ") };
            text += &format!("axioms used by {}: {used}\n", escape(&claims[place].name));
        }

        let axioms = axioms.iter().map(|&place| claims[place].name.to_string()).collect();
        Ok(Report { declarations: claims.iter().map(|claim| claim.name.to_string()).collect(), axioms, text })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.text.trim_end())
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The claims that the roots mention, directly or not, through statements and the bodies that `body` gives.
fn reachable(certificate: &Certificate, roots: &[usize], body: impl Fn(&Claim) -> Option<Id>) -> BTreeSet<usize> {
    let parts =
        |place: usize| body(&certificate.claims[place]).into_iter().chain([certificate.claims[place].statement]);
    let mut found: BTreeSet<usize> = roots.iter().copied().collect();
    let mut pending: Vec<Id> = roots.iter().copied().flat_map(parts).collect();
    let mut seen = vec![false; certificate.terms.len()];
    while let Some(id) = pending.pop() {
        match &certificate.terms[id as usize] {
            _ if std::mem::replace(&mut seen[id as usize], true) => {}
            Record::Global(name) => {
                found.insert(certificate.places[name]);
                pending.extend(parts(certificate.places[name]));
            }
            record => record.references(|id| pending.push(id)),
        }
    }
    found
}
