//! Certificates written record by record, for what the writer would never write.

use serde_json::{Value, json};

#[derive(Default)]
pub struct Draft {
    records: String,
    terms: u32,
    declarations: u32,
}

impl Draft {
    pub fn term(&mut self, mut record: Value) -> u32 {
        record["id"] = self.terms.into();
        self.records += &format!("{record}\n");
        self.terms += 1;
        self.terms - 1
    }

    /// Declares a definition, and gives the term that stands for it.
    pub fn define(&mut self, name: &str, statement: u32, value: u32) -> u32 {
        self.records += &format!("{}\n", json!({"definition": {"name": name, "type": statement, "value": value}}));
        self.declarations += 1;
        self.term(json!({"global": name}))
    }

    pub fn construct(&mut self, label: &str, fields: &[u32]) -> u32 {
        self.term(json!({"construct": {"label": label, "fields": fields}}))
    }

    /// Defines `Tree`, with the constructors `leaf` and `node left right`.
    pub fn trees(&mut self) -> u32 {
        let [universe, near, far] =
            [json!({"universe": 0}), json!({"variable": 0}), json!({"variable": 1})].map(|it| self.term(it));
        let constructors = json!([
            {"label": "leaf", "fields": [], "indices": []},
            {"label": "node", "fields": [{"name": "l", "type": near}, {"name": "r", "type": far}], "indices": []},
        ]);
        let mu = self.term(json!({"mu": {"name": "X", "indices": [], "level": 0, "constructors": constructors}}));
        self.define("Tree", universe, mu)
    }

    /// A full tree, in one record for each level.
    pub fn full_tree(&mut self, depth: usize) -> u32 {
        (0..depth).fold(self.construct("leaf", &[]), |half, _| self.construct("node", &[half, half]))
    }

    /// A term that is `Tree`, but only after a walk over a full tree.
    pub fn slow_type(&mut self, trees: u32, depth: usize) -> u32 {
        let variables = [0, 1, 2].map(|index| self.term(json!({"variable": index})));
        let universe = self.term(json!({"universe": 0}));
        let step = self.term(json!({"arrow": {"name": "_", "domain": universe, "codomain": universe}}));
        let identity = self.term(json!({"lambda": {"name": "T", "body": variables[0]}}));
        let right = self.term(json!({"apply": {"function": variables[1], "arguments": [variables[0]]}}));
        let left = self.term(json!({"apply": {"function": variables[2], "arguments": [right]}}));
        let both = self.term(json!({"lambda": {"name": "T", "body": left}}));
        let subject = self.full_tree(depth);
        let subject = self.term(json!({"annotation": {"term": subject, "type": trees}}));
        let branches = json!([
            {"label": "leaf", "names": [], "body": identity},
            {"label": "node", "names": ["l", "r"], "body": both},
        ]);
        let walk = self
            .term(json!({"rec": {"subject": subject, "motive": {"names": [], "body": step}, "branches": branches}}));
        self.term(json!({"apply": {"function": walk, "arguments": [trees]}}))
    }

    pub fn finish(&self) -> String {
        let end = json!({"end": {"terms": self.terms, "declarations": self.declarations}});
        format!("{}\n{}{end}\n", json!({"format": "munu-certificate", "version": 1}), self.records)
    }
}
