Option Explicit

Private WithEvents host As Application

Private Sub Workbook_Open()
    ' Excel takes the wizard's help only while a workbook is showing, which may not be so at start-up.
    If Not SrelDescribeAll() Then Set host = Application
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If SrelDescribeAll() Then Set host = Nothing
End Sub
