//! The arithmetic of NET means and XDSL equations, as far as it is linear and Gaussian.

use super::builder::{Builder, Family};
use super::scanner::{Outcome, Scanner};
use crate::format::limits;
use crate::format::problem::Problem;
use crate::model::Leaf;

pub enum Expression {
    Number(f64),
    /// By position among the continuous parents.
    Parent(usize),
    /// Terms with their signs.
    Sum(Vec<(f64, Expression)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Expression)>),
    /// A mean and a standard deviation.
    Normal(Box<[Expression; 2]>),
    /// An option per state of a discrete parent, which is named by its position among them.
    Choose(usize, Vec<Expression>),
    /// The first option if a discrete parent is in a state, and otherwise the second.
    If(usize, usize, Box<[Expression; 2]>),
}

/// `intercept + Σ weight · parent`, plus independent noise.
#[derive(Clone, Default)]
pub struct Gaussian {
    intercept: f64,
    weights: Vec<(usize, f64)>,
    pub variance: f64,
}

impl Gaussian {
    pub fn constant(&self) -> Option<f64> {
        (self.weights.is_empty() && self.variance == 0.0).then_some(self.intercept)
    }

    fn scaled(mut self, scale: impl Fn(f64) -> f64) -> Self {
        self.weights.iter_mut().for_each(|(_, weight)| *weight = scale(*weight));
        Gaussian { intercept: scale(self.intercept), variance: scale(scale(self.variance)), ..self }
    }

    pub fn leaf(&self, family: &Family) -> Result<Leaf, &'static str> {
        let mut weights = vec![0.0; family.continuous.len()];
        self.weights.iter().for_each(|&(parent, weight)| weights[parent] += weight);
        if !weights.iter().chain([&self.intercept, &self.variance]).all(|x| x.is_finite()) {
            return Err("a coefficient is not finite");
        }
        Ok(family.regression(self.intercept, weights, self.variance))
    }
}

impl Expression {
    /// Its distribution, given the states of the discrete parents. Each operation uses up `effort`.
    pub fn evaluate(&self, states: &[usize], effort: &mut usize) -> Result<Gaussian, &'static str> {
        *effort = effort.checked_sub(1).ok_or("it is too long to evaluate for so many configurations")?;
        let number = |intercept| Gaussian { intercept, ..Gaussian::default() };
        match self {
            Expression::Number(x) => Ok(number(*x)),
            Expression::Parent(parent) => Ok(Gaussian { weights: vec![(*parent, 1.0)], ..number(0.0) }),
            Expression::Sum(terms) => terms.iter().try_fold(number(0.0), |mut sum, (sign, term)| {
                let term = term.evaluate(states, effort)?.scaled(|x| sign * x);
                sum.weights.extend(term.weights);
                Ok(Gaussian {
                    intercept: sum.intercept + term.intercept,
                    variance: sum.variance + term.variance,
                    ..sum
                })
            }),
            Expression::Product(factors) => {
                factors.iter().try_fold(number(1.0), |product, (divides, factor)| {
                    let factor = factor.evaluate(states, effort)?;
                    match (product.constant(), divides, factor.constant()) {
                        (_, true, Some(by)) => Ok(product.scaled(|x| x / by)),
                        (_, false, Some(by)) => Ok(product.scaled(|x| x * by)),
                        (Some(by), false, _) => Ok(factor.scaled(|x| x * by)),
                        _ => Err("it multiplies variables together or divides by one"),
                    }
                })
            }
            Expression::Normal(arguments) => {
                let mean = arguments[0].evaluate(states, effort)?;
                let sd = arguments[1].evaluate(states, effort)?.constant().filter(|sd| *sd >= 0.0);
                let sd = sd.ok_or("a standard deviation is negative or not a constant")?;
                Ok(Gaussian { variance: mean.variance + sd * sd, ..mean })
            }
            Expression::Choose(parent, options) => options[states[*parent]].evaluate(states, effort),
            Expression::If(parent, state, options) => {
                options[usize::from(states[*parent] != *state)].evaluate(states, effort)
            }
        }
    }
}

pub struct Parser<'a, 't> {
    scanner: &'a mut Scanner<'t>,
    builder: &'a Builder,
    family: &'a Family,
    depth: usize,
    /// Whether functions and conditions are allowed.
    functions: bool,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(scanner: &'a mut Scanner<'t>, builder: &'a Builder, family: &'a Family) -> Self {
        Parser { scanner, builder, family, depth: 0, functions: true }
    }

    /// An expression of arithmetic alone, which needs no states to be evaluated.
    pub fn plain(mut self) -> Outcome<Expression> {
        self.functions = false;
        self.expression()
    }

    pub fn expression(&mut self) -> Outcome<Expression> {
        self.depth += 1;
        if self.depth > limits::FOREIGN_NESTING {
            let message = format!("it nests deeper than the limit of {}", limits::FOREIGN_NESTING);
            return Err(Problem::new(self.scanner.here(), message));
        }
        let before = self.scanner.clone();
        let expression = match self.condition()? {
            Some(condition) if self.scanner.eat("?") => self.options(condition, ":")?,
            _ => {
                *self.scanner = before;
                self.sum()?
            }
        };
        self.depth -= 1;
        Ok(expression)
    }

    /// `P="state"` or `P<>"state"`, perhaps in parentheses: the parent, the state, and whether they are equal.
    fn condition(&mut self) -> Outcome<Option<(usize, usize, bool)>> {
        if !self.functions {
            return Ok(None);
        }
        let enclosed = self.scanner.eat("(");
        let Some(parent) = self.discrete_parent() else { return Ok(None) };
        let Some(sign) = ["==", "=", "<>", "!="].into_iter().find(|sign| self.scanner.eat(sign)) else {
            return Ok(None);
        };
        let name = self.scanner.word("a state in quotes")?;
        let state = self.builder.state(self.family.discrete[parent], &name.text);
        let state = state.map_err(|why| Problem::new(name.span, why))?;
        Ok((!enclosed || self.scanner.eat(")")).then_some((parent, state, sign.starts_with('='))))
    }

    fn discrete_parent(&mut self) -> Option<usize> {
        self.scanner.peek().filter(|first| first.is_ascii_alphabetic() || *first == b'_' || *first > 0x7f)?;
        let name = self.scanner.word("a parent").ok()?;
        self.family.discrete.iter().position(|&parent| self.builder.name(parent) == name.text)
    }

    fn options(
        &mut self,
        (parent, state, equal): (usize, usize, bool),
        between: &str,
    ) -> Outcome<Expression> {
        let mut options = self.pair(between)?;
        if !equal {
            options.reverse();
        }
        Ok(Expression::If(parent, state, options))
    }

    fn pair(&mut self, between: &str) -> Outcome<Box<[Expression; 2]>> {
        let first = self.expression()?;
        self.scanner.expect(between)?;
        Ok(Box::new([first, self.expression()?]))
    }

    fn sum(&mut self) -> Outcome<Expression> {
        let mut terms = Vec::new();
        while terms.is_empty() || matches!(self.scanner.peek(), Some(b'+' | b'-')) {
            let (mut sign, mut factors, mut divides) = (1.0, Vec::new(), false);
            loop {
                while let Some(mark) = ["+", "-"].into_iter().find(|mark| self.scanner.eat(mark)) {
                    sign *= if mark == "-" { -1.0 } else { 1.0 };
                }
                factors.push((divides, self.atom()?));
                divides = self.scanner.eat("/");
                if !divides && !self.scanner.eat("*") {
                    break;
                }
            }
            terms.push((sign, Expression::Product(factors)));
        }
        Ok(Expression::Sum(terms))
    }

    fn atom(&mut self) -> Outcome<Expression> {
        if matches!(self.scanner.peek(), Some(b'0'..=b'9' | b'.')) {
            return self.scanner.number().map(Expression::Number);
        }
        let inside = if self.scanner.eat("(") {
            self.expression()?
        } else {
            let name = self.scanner.word("a number or a parent")?;
            let refusal = |why| Problem::new(name.span.clone(), format!("`{}` {why}", name.text));
            if !self.scanner.eat("(") {
                let parent = self.family.continuous.iter().position(|&p| self.builder.name(p) == name.text);
                return parent.map(Expression::Parent).ok_or_else(|| refusal("is not a continuous parent"));
            }
            self.call(&name.text.to_lowercase())?.map_err(refusal)?
        };
        self.scanner.expect(")")?;
        Ok(inside)
    }

    /// A function's arguments, or why the function is refused.
    fn call(&mut self, function: &str) -> Outcome<Result<Expression, &'static str>> {
        Ok(match function {
            _ if !self.functions => Err("cannot be called here"),
            "normal" => Ok(Expression::Normal(self.pair(",")?)),
            "if" => match self.condition()? {
                Some(condition) if self.scanner.eat(",") => Ok(self.options(condition, ",")?),
                _ => Err("must test the state of one discrete parent"),
            },
            "choose" => {
                let parent = self.discrete_parent();
                let mut options = Vec::new();
                while parent.is_some() && self.scanner.eat(",") {
                    options.push(self.expression()?);
                }
                let parent = parent.filter(|&parent| self.family.sizes[parent] == options.len());
                parent
                    .map(|p| Expression::Choose(p, options))
                    .ok_or("needs a discrete parent and an option per state")
            }
            _ => Err("is not linear or Gaussian"),
        })
    }
}
