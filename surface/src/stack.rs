//! A persistent stack, so that a context can be kept for later at no cost.

use std::rc::Rc;

pub struct Stack<T>(Option<Rc<Node<T>>>);

struct Node<T> {
    top: T,
    rest: Stack<T>,
}

impl<T> Stack<T> {
    pub fn push(&mut self, top: T) {
        self.0 = Some(Rc::new(Node { top, rest: Stack(self.0.take()) }));
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |node| node.rest.0.as_deref()).map(|node| &node.top)
    }

    /// Removes the top items for as long as they pass the test, and gives them bottom first.
    pub fn pop_while(&mut self, test: impl Fn(&T) -> bool) -> Vec<T>
    where
        T: Clone,
    {
        let mut popped = Vec::new();
        while let Some(node) = self.0.as_ref().filter(|node| test(&node.top)) {
            popped.push(node.top.clone());
            *self = node.rest.clone();
        }
        popped.reverse();
        popped
    }
}

impl<T> Clone for Stack<T> {
    fn clone(&self) -> Self {
        Stack(self.0.clone())
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack(None)
    }
}

impl<T> Drop for Stack<T> {
    /// A loop, since a stack may be too tall to drop by recursion.
    fn drop(&mut self) {
        while let Some(mut node) = self.0.take().and_then(Rc::into_inner) {
            self.0 = node.rest.0.take();
        }
    }
}
