//! Line breaking in linear time and with no recursion, after Oppen's "Prettyprinting" (1980).

const STEP: usize = 2;
const MAX_INDENTATION: usize = 40;

/// A space that may become a line break.
#[derive(Clone, Copy)]
pub struct Gap {
    /// Breaks whenever its group does not fit, rather than only when the next item does not.
    eager: bool,
    indented: bool,
}

impl Gap {
    pub const FILL: Gap = Gap { eager: false, indented: true };
    pub const LINE: Gap = Gap { eager: true, indented: true };
    pub const FLUSH_LINE: Gap = Gap { eager: true, indented: false };
}

#[derive(Clone, Copy)]
pub enum Event {
    Begin,
    End,
    Gap(Gap),
}

struct Mark {
    event: Event,
    /// The number of characters before the mark, in the text on one line.
    position: usize,
    /// The distance to the next gap that is not in a group opened here or later.
    reach: u32,
}

/// A text on one line, with its groups and gaps marked.
#[derive(Default)]
pub struct Document {
    text: String,
    length: usize,
    marks: Vec<Mark>,
}

struct Group {
    indentation: usize,
    fits: bool,
    /// The line on which the group's latest item began.
    line: usize,
}

impl Document {
    pub fn text(&mut self, text: &str) {
        self.text.push_str(text);
        self.length += text.chars().count();
    }

    pub fn mark(&mut self, event: Event) {
        self.marks.push(Mark { event, position: self.length, reach: 0 });
        if let Event::Gap(_) = event {
            self.text(" ");
        }
    }

    pub fn wrap(mut self, width: usize) -> String {
        if self.length <= width {
            return self.text;
        }
        self.measure();
        let deepest = MAX_INDENTATION.min(width / 2);
        let mut page = Page { width, ..Page::default() };
        let mut groups = Vec::new();
        let mut characters = self.text.chars();
        let mut copied = 0;
        for (index, mark) in self.marks.iter().enumerate() {
            page.extend(characters.by_ref().take(mark.position - copied));
            copied = mark.position;
            let fits = page.has_room(mark.reach as usize);
            match (mark.event, groups.last_mut()) {
                (Event::Begin, _) => groups.push(Group { indentation: page.indentation, fits, line: page.line }),
                (Event::End, _) => drop(groups.pop()),
                (Event::Gap(gap), Some(group)) if !group.fits => {
                    let indentation = group.indentation + if gap.indented { STEP } else { 0 };
                    // Past the deepest indentation a break shows no structure, so lines are just filled.
                    let breaks = match indentation > deepest {
                        true => !page.has_room(self.next_gap(index) - mark.position),
                        false => gap.eager || !fits || group.line != page.line,
                    };
                    if breaks {
                        page.break_line(indentation.min(deepest));
                        characters.next();
                        copied += 1;
                    }
                    group.line = page.line;
                }
                (Event::Gap(_), _) => {}
            }
        }
        page.extend(characters);
        page.text
    }

    fn measure(&mut self) {
        let mut next_gap = self.length;
        let mut outer = Vec::new();
        for mark in self.marks.iter_mut().rev() {
            match mark.event {
                Event::End => outer.push(next_gap),
                Event::Begin => next_gap = outer.pop().unwrap_or(next_gap),
                Event::Gap(_) => {}
            }
            mark.reach = u32::try_from(next_gap - mark.position).unwrap_or(u32::MAX);
            if let Event::Gap(_) = mark.event {
                next_gap = mark.position;
            }
        }
    }

    fn next_gap(&self, index: usize) -> usize {
        let gap = self.marks[index + 1..].iter().find(|mark| matches!(mark.event, Event::Gap(_)));
        gap.map_or(self.length, |mark| mark.position)
    }
}

#[derive(Default)]
struct Page {
    text: String,
    width: usize,
    line: usize,
    column: usize,
    indentation: usize,
}

impl Page {
    fn has_room(&self, length: usize) -> bool {
        self.column + length <= self.width
    }

    fn extend(&mut self, characters: impl Iterator<Item = char>) {
        for character in characters {
            // A run of closing brackets has no gap and may be of any length.
            if matches!(character, ')' | ']') && !self.has_room(1) {
                self.break_line(self.indentation);
            }
            self.text.push(character);
            self.column += 1;
        }
    }

    fn break_line(&mut self, indentation: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', indentation));
        self.line += 1;
        self.column = indentation;
        self.indentation = indentation;
    }
}
