//! The SQL simplifier on whole statements, with SQLite as the judge of their results.

use fastrand::Rng;
use rusqlite::Connection;
use rusqlite::types::Value;
use strew::Strategy;
use strew_examples::sql::{Parsed, parse, simplify};

fn simplified(text: &str) -> String {
    let Ok(Parsed::Statements(mut statements)) = parse(text) else { panic!("cannot parse {text}") };
    simplify().apply(statements.remove(0)).unwrap().to_string()
}

#[test]
fn every_kind_of_statement_is_entered() {
    for template in [
        "SELECT # FROM t JOIN u ON # WHERE # GROUP BY a HAVING #",
        "SELECT * FROM (SELECT 1 FROM t WHERE a IN (SELECT b FROM u WHERE #)) AS v",
        "WITH c AS (SELECT # UNION SELECT #) SELECT CASE WHEN # THEN f(#) END FROM c",
        "INSERT INTO t VALUES (#) ON CONFLICT DO UPDATE SET p = # WHERE #",
        "UPDATE t SET p = # WHERE EXISTS (SELECT 1 WHERE #)",
        "DELETE FROM t WHERE # RETURNING #",
        "MERGE INTO t USING u ON # WHEN MATCHED AND # THEN DELETE",
        "CREATE TABLE t (a INT DEFAULT (#) CHECK (#))",
        "CREATE VIEW v AS SELECT count(*) FILTER (WHERE #) FROM t",
        "EXPLAIN SELECT #",
    ] {
        let before = template.replace('#', "NOT (a < 1 + 2 OR FALSE)");
        assert_eq!(simplified(&before), template.replace('#', "a >= 3"));
    }
}

#[test]
fn a_key_never_becomes_the_number_of_a_column() {
    let text = "SELECT DISTINCT ON (0 + 1) a, b FROM t GROUP BY 2 - 1 ORDER BY 1 + 1";
    assert_eq!(simplified(text), text);
}

/// Writes queries over `t(a, b, p, q)`, whose `p` and `q` are boolean.
struct Queries(Rng);

impl Queries {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.0.usize(..choices.len())].to_owned()
    }

    /// Replaces each `N` with a number, `P` with a predicate and `Q` with a subquery.
    fn fill(&mut self, templates: &[&str], depth: usize) -> String {
        let mut text = String::new();
        for letter in self.pick(templates).chars() {
            text += &match letter {
                'N' => self.number(depth),
                'P' => self.predicate(depth),
                'Q' => self.fill(&["select N from t where P"], depth),
                other => other.to_string(),
            };
        }
        text
    }

    fn number(&mut self, depth: usize) -> String {
        if depth == 0 || self.0.u8(..3) == 0 {
            return self.pick(&["null", "0", "1", "2", "1", "a", "b"]);
        }
        let templates = [
            "N + N",
            "(N - N)",
            "N * (N)",
            "-(N)",
            "(N) / (N)",
            "coalesce(N, N)",
            "case when P then N else N end",
            "cast(N as integer)",
            "(select max(a) + N from t where P)",
        ];
        self.fill(&templates, depth - 1)
    }

    fn predicate(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.pick(&["true", "false", "null", "p", "q", "p", "a < b"]);
        }
        let templates = [
            "(P) and (P)",
            "(P) or (P)",
            "P and P",
            "P or P",
            "not (P)",
            "not (P or P)",
            "N = N",
            "N <> N",
            "N < N",
            "N >= N",
            "N is null",
            "(P) is not null",
            "(P) is true",
            "(P) = (P)",
            "N not between N and N",
            "N in (N, N)",
            "(P) not in (Q)",
            "N like N",
            "exists (Q)",
        ];
        self.fill(&templates, depth - 1)
    }

    fn statement(&mut self) -> String {
        let templates = [
            "select N, P from t where P",
            "select b, a from t where P order by 1 + 0, a - N, rowid limit 1 + 4",
            "select a, count(*) from t where P group by a having min(P)",
            "select * from (select a as c from t where P) left join t on c = N and (P)",
            "with u as (Q) select * from u union all Q",
            "update t set a = N, p = (P) where P returning *",
            "delete from t where P returning *",
        ];
        self.fill(&templates, 3)
    }
}

fn rows(database: &mut Connection, text: &str) -> Vec<String> {
    // The transaction is rolled back when it is dropped.
    let transaction = database.transaction().unwrap();
    let mut statement = transaction.prepare(text).unwrap_or_else(|error| panic!("{error}"));
    let width = statement.column_count();
    let row =
        |row: &rusqlite::Row| (0..width).map(|at| row.get(at)).collect::<Result<Vec<Value>, _>>();
    let rows = statement.query_map([], row).unwrap();
    let mut rows: Vec<String> = rows.map(|row| format!("{:?}", row.unwrap())).collect();
    rows.sort();
    rows
}

#[test]
fn random_statements_give_what_they_gave_in_sqlite() {
    let mut database = Connection::open_in_memory().unwrap();
    let table = "create table t (a integer, b integer, p boolean, q boolean);
        insert into t values (null, null, null, null), (null, 1, 0, null), (0, null, 1, null),
            (0, 0, null, 0), (1, 0, 0, 0), (1, 2, 1, 0), (2, 2, null, 1), (-1, 1, 0, 1), (3, -2, 1, 1)";
    database.execute_batch(table).unwrap();
    let rounds = if std::env::var_os("STREW_THOROUGH").is_some() { 5000 } else { 1000 };
    let mut queries = Queries(Rng::with_seed(1));
    let (mut shortened, mut with_nulls) = (0, 0);
    for _ in 0..rounds {
        let before = queries.statement();
        let after = simplified(&before);
        let expected = rows(&mut database, &before);
        assert_eq!(rows(&mut database, &after), expected, "{before}\nbecame\n{after}");
        shortened += usize::from(after.len() < before.len());
        with_nulls += usize::from(expected.iter().any(|row| row.contains("Null")));
    }
    assert!(shortened > rounds / 2 && with_nulls > rounds / 4, "{shortened} {with_nulls}");
}
