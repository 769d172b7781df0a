mod curves;
mod hostile;
mod modes;
mod terms;
