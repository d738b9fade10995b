//! The tests that only some tables need of a finished row: the SRID of a geometry, and the room on InnoDB's page.

use super::RowBuilder;
use crate::catalog::Column;
use crate::catalog::record_size::{MAX_RECORD_BYTES, record_too_large};
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::value::Datum;

impl RowBuilder<'_> {
    /// Neither IGNORE nor `sql_mode` lets such a row pass.
    #[inline]
    pub(super) fn check_storable(&self, values: &[Datum], env: &mut Env) -> Result<()> {
        if !self.table.may_refuse_rows {
            return Ok(());
        }
        self.storage_fault(values).map_or(Ok(()), |fault| env.refuse_unless_restoring(fault))
    }

    #[cold]
    fn storage_fault(&self, values: &[Datum]) -> Option<Error> {
        let table = self.table;
        table.columns.iter().zip(values).find_map(|(column, value)| wrong_srid(column, value)).or_else(|| {
            let bytes = table.bytes_on_page(values);
            (table.options.engine == "InnoDB" && bytes >= MAX_RECORD_BYTES).then(|| {
                record_too_large(table)
                    .explain(format!("{bytes} bytes of row {} must stay on its page.", self.number))
            })
        })
    }
}

fn wrong_srid(column: &Column, value: &Datum) -> Option<Error> {
    let wanted = column.srid?;
    // A geometry starts with its SRID.
    let found = u32::from_le_bytes(*value.as_bytes()?.first_chunk()?);
    (found != wanted).then(|| {
        let message = format!(
            "The SRID of the geometry does not match the SRID of the column '{}'. The SRID of the geometry is {found}, \
             but the SRID of the column is {wanted}. Consider changing the SRID of the geometry or the SRID property of \
             the column.",
            column.name
        );
        Error::new(Code::WRONG_SRID_FOR_COLUMN, message)
            .explain(format!("Give the SRID with the value, as in ST_GeomFromText('…', {wanted})."))
    })
}
